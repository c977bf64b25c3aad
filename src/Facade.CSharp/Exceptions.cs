namespace CausalDantzig.CSharp;

/// <summary>Any expected failure. The message names the cause, the place and the remedy.</summary>
public abstract class CausalDantzigException : Exception
{
    private protected CausalDantzigException(string message, Exception? inner = null)
        : base(message, inner)
    {
    }

    internal static CausalDantzigException From(FitError error)
    {
        string message = FitErrorModule.message(error);
        return error switch
        {
            FitError.InvalidOption invalid => new InvalidOptionException(message, invalid.option),
            FitError.UnknownName unknown => new UnknownNameException(message, unknown.name, unknown.nearest?.Value),
            FitError.EnvironmentTooSmall small => new EnvironmentTooSmallException(message, small.label, small.needed),
            FitError.Infeasible infeasible => new InfeasibleLambdaException(message, infeasible.leastFeasible),
            FitError.NotIdentified => new NotIdentifiedException(message),
            FitError.SolverFailed => new SolverException(message),
            FitError.TooLarge => new ProblemTooLargeException(message),
            FitError.InvalidFile file => new InvalidFileException(message, file.name),
            _ => new InvalidInputException(message),
        };
    }
}

/// <summary>An option has a value, or a companion, that no data could make right.</summary>
public sealed class InvalidOptionException : CausalDantzigException
{
    internal InvalidOptionException(string message, string option)
        : base(message) => Option = option;

    /// <summary>The option, as the command line spells it.</summary>
    public string Option { get; }
}

/// <summary>No column or environment has the name that was given.</summary>
public sealed class UnknownNameException : CausalDantzigException
{
    internal UnknownNameException(string message, string name, string? nearest)
        : base(message) => (Name, Nearest) = (name, nearest);

    /// <summary>The name that was given.</summary>
    public string Name { get; }

    /// <summary>The most similar name that exists.</summary>
    public string? Nearest { get; }
}

/// <summary>The data cannot be used: lengths differ, a value is not finite, there is one environment, and the like.</summary>
public sealed class InvalidInputException : CausalDantzigException
{
    internal InvalidInputException(string message)
        : base(message)
    {
    }
}

/// <summary>An environment has too few rows for what was asked.</summary>
public sealed class EnvironmentTooSmallException : CausalDantzigException
{
    internal EnvironmentTooSmallException(string message, string label, int neededRows)
        : base(message) => (Label, NeededRows) = (label, neededRows);

    /// <summary>The environment.</summary>
    public string Label { get; }

    /// <summary>The least number of rows that would do.</summary>
    public int NeededRows { get; }
}

/// <summary>No coefficients bring the discrepancy down to the given λ.</summary>
public sealed class InfeasibleLambdaException : CausalDantzigException
{
    internal InfeasibleLambdaException(string message, double leastFeasible)
        : base(message) => LeastFeasible = leastFeasible;

    /// <summary>The least λ that has a solution.</summary>
    public double LeastFeasible { get; }
}

/// <summary>The method cannot determine the effects from these environments.</summary>
public sealed class NotIdentifiedException : CausalDantzigException
{
    internal NotIdentifiedException(string message)
        : base(message)
    {
    }
}

/// <summary>A solver gave no answer that could be trusted.</summary>
public sealed class SolverException : CausalDantzigException
{
    internal SolverException(string message)
        : base(message)
    {
    }
}

/// <summary>The work is beyond a stated limit, or beyond the memory that there is.</summary>
public sealed class ProblemTooLargeException : CausalDantzigException
{
    internal ProblemTooLargeException(string message)
        : base(message)
    {
    }
}

/// <summary>A table, model or shard is damaged, ambiguous, too new, or does not belong with the others.</summary>
public sealed class InvalidFileException : CausalDantzigException
{
    internal InvalidFileException(string message, string fileName, long? line = null, string? column = null, Exception? inner = null)
        : base(message, inner) => (FileName, Line, Column) = (fileName, line, column);

    /// <summary>The file.</summary>
    public string FileName { get; }

    /// <summary>The line or row, counting from 1, if the fault is in one.</summary>
    public long? Line { get; }

    /// <summary>The column, if the fault is in one.</summary>
    public string? Column { get; }
}
