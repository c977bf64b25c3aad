namespace CausalDantzig.CSharp;

/// <summary>A fault in the options or the data. The message names the cause, the place and the remedy. A file that is missing or
/// closed to us raises .NET's own <see cref="IOException"/> or <see cref="UnauthorizedAccessException"/>.</summary>
public abstract class CausalDantzigException : Exception
{
    private protected CausalDantzigException(FitError error, Exception? inner = null)
        : base(FitErrorModule.message(error), inner) => Error = error;

    internal FitError Error { get; }

    internal static CausalDantzigException From(FitError error) =>
        error switch
        {
            FitError.InvalidOption invalid => new InvalidOptionException(error, invalid.option),
            FitError.UnknownName unknown => new UnknownNameException(error, unknown.name, unknown.nearest?.Value),
            FitError.EnvironmentTooSmall small => new EnvironmentTooSmallException(error, small.label, small.needed),
            FitError.Infeasible infeasible => new InfeasibleLambdaException(error, infeasible.leastFeasible),
            FitError.NotIdentified => new NotIdentifiedException(error),
            FitError.SolverFailed => new SolverException(error),
            FitError.TooLarge => new ProblemTooLargeException(error),
            FitError.InvalidFile file => new InvalidFileException(error, file.name),
            _ => new InvalidInputException(error),
        };
}

/// <summary>An option has a value, or a companion, that no data could make right.</summary>
public sealed class InvalidOptionException : CausalDantzigException
{
    internal InvalidOptionException(FitError error, string option)
        : base(error) => Option = option;

    /// <summary>The option, as the command line spells it.</summary>
    public string Option { get; }
}

/// <summary>No column or environment has the name that was given.</summary>
public sealed class UnknownNameException : CausalDantzigException
{
    internal UnknownNameException(FitError error, string name, string? nearest)
        : base(error) => (Name, Nearest) = (name, nearest);

    /// <summary>The name that was given.</summary>
    public string Name { get; }

    /// <summary>The most similar name that exists, unless none is much like it.</summary>
    public string? Nearest { get; }
}

/// <summary>
/// The data cannot be used: lengths differ, a value is not finite, there is one environment, and the like.
/// </summary>
public sealed class InvalidInputException : CausalDantzigException
{
    internal InvalidInputException(FitError error)
        : base(error) { }
}

/// <summary>An environment has too few rows for what was asked.</summary>
public sealed class EnvironmentTooSmallException : CausalDantzigException
{
    internal EnvironmentTooSmallException(FitError error, string label, int neededRows)
        : base(error) => (Label, NeededRows) = (label, neededRows);

    /// <summary>The environment.</summary>
    public string Label { get; }

    /// <summary>The least number of rows that would do.</summary>
    public int NeededRows { get; }
}

/// <summary>No coefficients bring the discrepancy down to the given λ.</summary>
public sealed class InfeasibleLambdaException : CausalDantzigException
{
    internal InfeasibleLambdaException(FitError error, double leastFeasible)
        : base(error) => LeastFeasible = leastFeasible;

    /// <summary>The least λ that has a solution.</summary>
    public double LeastFeasible { get; }
}

/// <summary>The method cannot determine the effects from these environments.</summary>
public sealed class NotIdentifiedException : CausalDantzigException
{
    internal NotIdentifiedException(FitError error)
        : base(error) { }
}

/// <summary>A solver gave no answer that could be trusted.</summary>
public sealed class SolverException : CausalDantzigException
{
    internal SolverException(FitError error)
        : base(error) { }
}

/// <summary>The work is beyond a stated limit, or beyond the memory that there is.</summary>
public sealed class ProblemTooLargeException : CausalDantzigException
{
    internal ProblemTooLargeException(FitError error)
        : base(error) { }
}

/// <summary>A table, model or shard is damaged, ambiguous, too new, or does not belong with the others.</summary>
public sealed class InvalidFileException : CausalDantzigException
{
    internal InvalidFileException(
        FitError error,
        string fileName,
        long? line = null,
        string? column = null,
        Exception? inner = null
    )
        : base(error, inner) => (FileName, Line, Column) = (fileName, line, column);

    /// <summary>The file.</summary>
    public string FileName { get; }

    /// <summary>The line or row, counting from 1, if the fault is in one.</summary>
    public long? Line { get; }

    /// <summary>The column, if the fault is in one.</summary>
    public string? Column { get; }
}
