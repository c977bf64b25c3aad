"""Writes the tables of the everyday races: rows in random order, and groups of unequal sizes."""

import sys
import zipfile

import numpy as np
import polars as pl

random = np.random.default_rng(1)


def groups(count: int, rows: int) -> np.ndarray:
    shares = 0.3 + random.exponential(size=count)
    return random.choice(count, rows, p=shares / shares.sum())


def sites(rows: int, predictors: int, count: int, spoiled: int = 0) -> pl.DataFrame:
    """X1 alone causes Y. The first few sites act on Y, in its mean and in its confounding."""
    site, hidden = groups(count, rows), random.normal(size=rows)
    means, spreads = random.normal(size=(count, predictors)), 1 + 2 * random.random((count, predictors))
    x = hidden[:, None] + means[site] + spreads[site] * random.normal(size=(rows, predictors))
    y = x[:, 0] + hidden + random.normal(size=rows) + (site < spoiled) * (6 + 4 * hidden)
    columns = {f"X{j + 1}": x[:, j] for j in range(predictors)}
    labels = np.array([f"site {k}" for k in range(count)])
    return pl.DataFrame({**columns, "Y": y, "w": random.lognormal(0, 0.5, rows), "env": labels[site]})


def tall() -> None:
    table = sites(1_000_000, 10, 5)
    table.write_csv("plain.csv", float_precision=6)
    table.write_csv("quoted.csv", float_precision=6, quote_style="non_numeric")
    table.with_columns(pl.col("env").str.replace("site", "sité")).write_csv("accents.csv", float_precision=6)


def growth() -> None:
    table = sites(10_000_000, 19, 5).drop("w")
    table.write_csv("ten.csv", float_precision=6, quote_style="non_numeric")
    table.head(1_000_000).write_csv("million.csv", float_precision=6, quote_style="non_numeric")


def spoiled() -> None:
    for count in (100, 1000):
        sites(200 * count, 3, count, count // 10).drop("w").write_csv(f"spoiled-{count}.csv")


def parquet() -> None:
    table = pl.concat([pl.read_csv("states.csv")] * 2)
    table.write_csv("twice.csv")
    table.write_parquet("twice.parquet")


def workbooks() -> None:
    relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    rows = [["x", "y"], *random.normal(size=(20, 2))]
    cells = "".join("<row>" + "".join(f'<c t="str"><v>{cell}</v></c>' for cell in row) + "</row>" for row in rows)
    for count in (300, 3000):
        links = "".join(
            f'<Relationship Id="r{k}" Type="{relations}/worksheet" Target="s{k}.xml"/>' for k in range(count)
        )
        sheets = "".join(f'<sheet name="s{k}" r:id="r{k}"/>' for k in range(count))
        with zipfile.ZipFile(f"sheets-{count}.xlsx", "w", zipfile.ZIP_DEFLATED) as book:
            book.writestr("[Content_Types].xml", "<Types/>")
            book.writestr(
                "_rels/.rels",
                f'<Relationships><Relationship Type="{relations}/officeDocument" Target="xl/workbook.xml"/>'
                "</Relationships>",
            )
            book.writestr("xl/_rels/workbook.xml.rels", f"<Relationships>{links}</Relationships>")
            book.writestr("xl/workbook.xml", f'<workbook xmlns:r="{relations}"><sheets>{sheets}</sheets></workbook>')
            for k in range(count):
                book.writestr(
                    f"xl/s{k}.xml", f"<worksheet><sheetData>{cells if k == 0 else ''}</sheetData></worksheet>"
                )


def controls() -> None:
    names = ["x", "y", *(f"c{k}" for k in range(1, 151))]
    pl.DataFrame(random.normal(size=(100_000, 152)), schema=names).write_csv("controls.csv", float_precision=4)


{writer.__name__: writer for writer in (tall, growth, spoiled, parquet, workbooks, controls)}[sys.argv[1]]()
