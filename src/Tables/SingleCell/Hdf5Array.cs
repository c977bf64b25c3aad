using System.Buffers;
using System.Numerics;
using PureHDF;
using PureHDF.Selections;
using PureHDF.VOL.Native;

namespace CausalDantzig.Tables;

/// <summary>A dataset of one or two dimensions, read in slices of rows. PureHDF converts no types, so this does.</summary>
internal sealed class Hdf5Array
{
    private readonly NativeDataset dataset;
    private readonly H5DatasetAccess access;
    private readonly ulong[] shape;
    private readonly int shuffledSize;

    public Hdf5Array(NativeDataset dataset, bool isShuffled, bool isRecent, long mostBytes)
    {
        (this.dataset, shape, shuffledSize) = (dataset, dataset.Space.Dimensions, isShuffled ? dataset.Type.Size : 0);
        ulong[] chunk = dataset.Layout.Class == H5DataLayoutClass.Chunked ? dataset.Layout.Chunks : [1];
        double rowBytes = (double)dataset.Type.Size * (shape.Length > 1 ? shape[1] + chunk[^1] : 1);
        if (shape.Length is not (1 or 2) || rowBytes * Math.Max(shape[0], chunk[0]) > 4.0 * mostBytes)
        {
            throw new InvalidDataException($"'{dataset.Name}' has a shape that its file cannot hold");
        }

        // The recent indexes number the chunks by the shape that a dataset may grow to, and PureHDF by the shape that it has.
        if (
            isRecent
            && chunk.Length == 2
            && dataset.Space.MaxDimensions is var most
            && most != null
            && most[1] != shape[1]
            && most.Min() != ulong.MaxValue
            && (most[1] == ulong.MaxValue || (most[1] - 1) / chunk[1] != (shape[1] - 1) / chunk[1])
        )
        {
            throw new NotSupportedException(
                $"'{dataset.Name}' was made with room for more columns; read it with anndata, and write it again"
            );
        }

        // A cache must hold a whole row of chunks, and one that is shared between datasets returns the wrong ones.
        access = new(ChunkCache: new SimpleReadingChunkCache(1 << 16, (ulong)(2 * rowBytes * chunk[0]) + (1 << 20)));
    }

    public long Length => (long)shape[0];

    public string[] Strings() =>
        Length == 0 ? [] : Hdf5Filters.Reading(shuffledSize, () => dataset.Read<string[]>(access));

    public TypedColumn Column() =>
        dataset.Type.Class is H5DataTypeClass.String or H5DataTypeClass.VariableLength ? TypedColumn.OfText(Strings())
        : dataset.Type.Class == H5DataTypeClass.Enumerated ? OfNames(All<long>())
        : dataset.Type.Class == H5DataTypeClass.FixedPoint ? OfIntegers(All<Int128>())
        : new(All<double>());

    public T[] All<T>()
        where T : unmanaged, INumber<T> => Read<T>(0, checked((int)Length));

    /// <summary>A rented array may be longer than was asked for.</summary>
    public T[] Read<T>(long start, int count, bool rents = false)
        where T : unmanaged, INumber<T>
    {
        var type = dataset.Type.Class == H5DataTypeClass.Enumerated ? dataset.Type.Enumeration.BaseType : dataset.Type;
        return (type.Class, type.Size, type.Class == H5DataTypeClass.FixedPoint && type.FixedPoint.IsSigned) switch
        {
            _ when count == 0 => [],
            (H5DataTypeClass.FloatingPoint, 8, _) => As<double, T>(start, count, rents),
            (H5DataTypeClass.FloatingPoint, 4, _) => As<float, T>(start, count, rents),
            (H5DataTypeClass.FloatingPoint, 2, _) => As<Half, T>(start, count, rents),
            (H5DataTypeClass.FixedPoint, 8, var isSigned) => isSigned
                ? As<long, T>(start, count, rents)
                : As<ulong, T>(start, count, rents),
            (H5DataTypeClass.FixedPoint, 4, var isSigned) => isSigned
                ? As<int, T>(start, count, rents)
                : As<uint, T>(start, count, rents),
            (H5DataTypeClass.FixedPoint, 2, var isSigned) => isSigned
                ? As<short, T>(start, count, rents)
                : As<ushort, T>(start, count, rents),
            (H5DataTypeClass.FixedPoint, 1, var isSigned) => isSigned
                ? As<sbyte, T>(start, count, rents)
                : As<byte, T>(start, count, rents),
            _ => throw new InvalidDataException($"'{dataset.Name}' does not hold numbers"),
        };
    }

    /// <summary>R stores a missing integer as the least one of 32 bits.</summary>
    private TypedColumn OfIntegers(Int128[] values)
    {
        bool IsMissing(Int128 value) => value == int.MinValue && dataset.Type.Size == 4;
        return new(
            Array.ConvertAll(values, value => IsMissing(value) ? double.NaN : (double)value),
            row => IsMissing(values[row]) ? null : TypedRows.Text(values[row])
        );
    }

    /// <summary>Booleans are FALSE and TRUE, to which R adds NA. Any other names are labels.</summary>
    private TypedColumn OfNames(long[] codes)
    {
        var members = dataset.Type.Size switch
        {
            1 => Members<byte>(),
            2 => Members<ushort>(),
            4 => Members<uint>(),
            _ => Members<ulong>(),
        };
        ulong mask = ulong.MaxValue >> (64 - (8 * dataset.Type.Size));
        string?[] names = Array.ConvertAll(
            codes,
            code => members.GetValueOrDefault((ulong)code & mask) is { } name and not "NA" ? name : null
        );
        return members.Values.All(name => name is "FALSE" or "TRUE" or "NA")
            ? new(
                Array.ConvertAll(
                    names,
                    name =>
                        name is null ? double.NaN
                        : name == "TRUE" ? 1
                        : 0
                ),
                row => names[row]
            )
            : TypedColumn.OfText(names);
    }

    private Dictionary<ulong, string> Members<T>()
        where T : unmanaged, INumber<T> =>
        dataset
            .Type.Enumeration.GetMembers<T>()
            .DistinctBy(member => member.Value)
            .ToDictionary(member => ulong.CreateTruncating(member.Value), member => member.Key);

    private T[] As<TStored, T>(long start, int count, bool rents)
        where TStored : unmanaged, INumber<TStored>
        where T : unmanaged, INumber<T>
    {
        ulong[] block = [(ulong)count, .. shape[1..]];
        var slice = new HyperslabSelection(shape.Length, [(ulong)start, .. new ulong[shape.Length - 1]], block);
        int length = checked(count * (shape.Length > 1 ? (int)shape[1] : 1));
        var values = rents ? ArrayPool<T>.Shared.Rent(length) : GC.AllocateUninitializedArray<T>(length);
        var stored = typeof(T) == typeof(TStored) ? (TStored[])(object)values : ArrayPool<TStored>.Shared.Rent(length);
        Array.Clear(stored, 0, length);
        Hdf5Filters.Reading(
            shuffledSize,
            () =>
            {
                dataset.Read(access, stored.AsSpan(0, length), slice, memoryDims: block);
                return stored;
            }
        );
        if (typeof(T) != typeof(TStored))
        {
            Convert(stored, values, length);
            ArrayPool<TStored>.Shared.Return(stored);
        }

        return values;
    }

    private static void Convert<TStored, T>(TStored[] stored, T[] values, int length)
        where TStored : unmanaged, INumber<TStored>
        where T : unmanaged, INumber<T>
    {
        if (stored is float[] singles && values is double[] doubles)
        {
            Kernels.Entries.Widen(singles.AsSpan(0, length), doubles);
            return;
        }

        for (int k = 0; k < length; k++)
        {
            values[k] = T.CreateChecked(stored[k]);
        }
    }
}
