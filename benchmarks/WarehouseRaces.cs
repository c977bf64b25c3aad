using CausalDantzig.Tables;
using DuckDB.NET.Data;

namespace Benchmarks;

/// <summary>A summary made in DuckDB, and its fit.</summary>
internal static class WarehouseRaces
{
    public static void Run(Workspace workspace)
    {
        var (query, fit) = (new List<Cost>(), new List<Cost>());
        foreach (long rows in new[] { 10_000_000, 100_000_000 })
        {
            using var database = new DuckDBConnection($"DataSource={workspace.PathOf($"{rows}.duckdb")}");
            database.Open();
            using var command = database.CreateCommand();
            command.CommandText = $"""
                CREATE TABLE events AS SELECT env, X1::REAL AS X1, (X1 + 2 * hidden + random())::REAL AS Y, (X1 * random())::REAL AS X2
                FROM (SELECT env, hidden, hidden + (1 + env) * random() AS X1 FROM (SELECT (range % 4)::TINYINT AS env, random() AS hidden FROM range({rows})))
                """;
            command.ExecuteNonQuery();
            command.CommandText = Summary.Sql(
                "events",
                SqlDialect.DuckDb,
                new() { Environment = "env", Columns = ["X1", "X2", "Y"] }
            );
            query.Add(
                Measuring.InProcess(() =>
                {
                    using var result = command.ExecuteReader();
                    Table
                        .ReadSummary([TableSource.FromDataReader(result, "the query")])
                        .Save(workspace.PathOf("summary.csv"));
                })
            );
            fit.Add(
                Measuring.Race(
                    1,
                    5,
                    () =>
                        workspace.Run(
                            workspace.Tool,
                            "analyze summary.csv --summary --target Y --predictors X1 --output fit.csv"
                        )
                )[0]
            );
            Measuring.RequireClose("the effect", workspace.Estimates("fit.csv"), [1], 0.005);
        }

        Scoreboard.Growth("The query of a summary in DuckDB; 10,000,000 rows × 3", query[0], "rows", query[1]);
        Scoreboard.Growth("`analyze` on that summary, whole process", fit[0], "rows", fit[1]);
    }
}
