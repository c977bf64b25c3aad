using System.Collections.ObjectModel;
using Microsoft.FSharp.Collections;
using Microsoft.FSharp.Core;

namespace CausalDantzig.CSharp;

/// <summary>Conversions between F# values and their C# counterparts.</summary>
internal static class Interop
{
    public static T OrThrow<T>(this FSharpResult<T, FitError> result) =>
        result.IsOk ? result.ResultValue : throw CausalDantzigException.From(result.ErrorValue);

    public static T? OrNull<T>(this FSharpOption<T>? option)
        where T : struct => option?.Value;

    public static FSharpOption<T>? ToOption<T>(this T? value)
        where T : struct => value is { } some ? FSharpOption<T>.Some(some) : null;

    public static FSharpOption<T>? SomeUnlessNull<T>(T? value)
        where T : class => value is null ? null : FSharpOption<T>.Some(value);

    public static FSharpList<T> ToFSharp<T>(this IEnumerable<T> items) => ListModule.OfSeq(items);

    public static FSharpList<Tuple<string, T>> ToPairs<T>(this IEnumerable<KeyValuePair<string, T>>? items) =>
        (items ?? [])
            .Select(pair =>
                Tuple.Create(
                    pair.Key,
                    pair.Value ?? throw new ArgumentException($"'{pair.Key}' is null.", nameof(items))
                )
            )
            .ToFSharp();

    public static IReadOnlyList<TResult> Map<T, TResult>(this FSharpList<T> items, Func<T, TResult> convert)
    {
        var converted = new TResult[items.Length];
        for (int i = 0; i < converted.Length; i++, items = items.Tail)
        {
            converted[i] = convert(items.Head);
        }

        return new ReadOnlyCollection<TResult>(converted);
    }

    public static IReadOnlyList<T> ToReadOnly<T>(this FSharpList<T> items) => items.Map(item => item);

    public static IReadOnlyList<Warning> ToWarnings(this FSharpList<Core.Warning> warnings) =>
        warnings.Map(warning => new Warning(warning.Code, warning.Message));

    public static Verdict ToFacade(this Core.Verdict verdict) => new(verdict.Code, verdict.Message);

    public static FSharpList<Core.Warning> ToCore(this IEnumerable<Warning> warnings) =>
        warnings.Select(warning => new Core.Warning(warning.Code, warning.Message)).ToFSharp();

    public static Interval ToFacade(this Core.Interval interval) => new(interval.Lower, interval.Upper);

    public static Core.Centering ToCore(this Centering centering) =>
        centering switch
        {
            Centering.Mean => Core.Centering.Mean,
            Centering.Baseline => Core.Centering.Baseline,
            Centering.None => Core.Centering.None,
            _ => throw new ArgumentOutOfRangeException(nameof(centering)),
        };

    public static Core.Conditions ToCore(this Conditions conditions) =>
        conditions switch
        {
            Conditions.Both => Core.Conditions.Both,
            Conditions.Means => Core.Conditions.Means,
            Conditions.Spreads => Core.Conditions.Spreads,
            _ => throw new ArgumentOutOfRangeException(nameof(conditions)),
        };

    public static Core.Method ToCore(this Method method) =>
        Enum.IsDefined(method) ? MethodModule.all[(int)method] : throw new ArgumentOutOfRangeException(nameof(method));

    public static Core.Transform ToCore(this Transform transform) =>
        transform switch
        {
            Transform.Log => Core.Transform.Log,
            Transform.Log1p => Core.Transform.Log1p,
            Transform.Asinh => Core.Transform.Asinh,
            _ => throw new ArgumentOutOfRangeException(nameof(transform)),
        };

    public static Execution ToExecution(
        int? threads,
        IProgress<ProgressReport>? progress,
        CancellationToken cancellation
    )
    {
        RequireThreads(threads);
        cancellation.ThrowIfCancellationRequested();
        return Jobs.forwards(
            new(
                threads ?? Environment.ProcessorCount,
                cancellation,
                new Reporter(progress),
                GC.GetGCMemoryInfo().TotalAvailableMemoryBytes
            )
        );
    }

    public static void RequireThreads(int? threads) => Require(threads is not < 1, "threads", "must be at least 1");

    public static void Require(bool holds, string option, string problem)
    {
        if (!holds)
        {
            throw CausalDantzigException.From(FitError.NewInvalidOption(option, problem));
        }
    }

    private sealed class Reporter(IProgress<ProgressReport>? progress)
        : OptimizedClosures.FSharpFunc<string, double, Unit>
    {
        public override Unit Invoke(string stage, double fraction)
        {
            progress?.Report(new ProgressReport(stage, fraction));
            return null!;
        }
    }
}
