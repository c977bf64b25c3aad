using Microsoft.FSharp.Core;

namespace CausalDantzig.CSharp;

/// <summary>
/// Any solver of linear programs. It may be called from several threads at once, and its answers are checked for
/// feasibility.
/// </summary>
public interface ILinearSolver
{
    /// <summary>The name that messages use.</summary>
    string Name { get; }

    /// <summary>Minimises the program's objective.</summary>
    Outcome Solve(LinearProgram program);
}

/// <summary>Why a solver stopped.</summary>
public abstract record Outcome
{
    private Outcome() { }

    /// <summary>It found an optimum.</summary>
    /// <param name="Values">A value for each decision.</param>
    public sealed record Optimal(IReadOnlyList<double> Values) : Outcome;

    /// <summary>Nothing meets the constraints.</summary>
    public sealed record Infeasible : Outcome;

    /// <summary>The objective has no least value.</summary>
    public sealed record Unbounded : Outcome;

    /// <summary>It could not tell.</summary>
    /// <param name="Reason">Why not.</param>
    public sealed record Failed(string Reason) : Outcome;
}

/// <summary>A variable of a linear program.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Minimum">Its lower bound, which may be infinite.</param>
/// <param name="Maximum">Its upper bound, which may be infinite.</param>
public sealed record Decision(string Name, double Minimum, double Maximum);

/// <summary>The sum of the terms is at most the limit.</summary>
/// <param name="Terms">Coefficients, by the decision's position.</param>
/// <param name="Limit">The right side.</param>
public sealed record Constraint(IReadOnlyList<(int Index, double Value)> Terms, double Limit);

/// <summary>Minimise the objective subject to the constraints.</summary>
/// <param name="Decisions">The variables.</param>
/// <param name="Constraints">The inequalities.</param>
/// <param name="Objective">A cost for each decision.</param>
public sealed record LinearProgram(
    IReadOnlyList<Decision> Decisions,
    IReadOnlyList<Constraint> Constraints,
    IReadOnlyList<double> Objective
)
{
    /// <summary>The solver's outcome, except that an optimum which is not feasible becomes a failure.</summary>
    public Outcome Solve(ILinearSolver solver) =>
        BackendSolver.ToFacade(LinearProgramModule.solve(BackendSolver.ToBackend(Guard.NotNull(solver)), ToCore()));

    internal static LinearProgram From(Core.LinearProgram program) =>
        new(
            program.Decisions.Map(decision => new Decision(decision.Name, decision.Minimum, decision.Maximum)),
            program.Constraints.Map(row => new Constraint(row.Terms.Map(term => term.ToValueTuple()), row.Limit)),
            program.Objective.ToReadOnly()
        );

    internal Core.LinearProgram ToCore() =>
        new(
            Decisions
                .Select(decision => new Core.Decision(decision.Name, decision.Minimum, decision.Maximum))
                .ToFSharp(),
            Constraints
                .Select(row => new Core.Constraint(row.Terms.Select(term => term.ToTuple()).ToFSharp(), row.Limit))
                .ToFSharp(),
            Objective.ToFSharp()
        );
}

/// <summary>An F# back end as a C# solver, and the other way round.</summary>
internal sealed class BackendSolver(Backend backend) : ILinearSolver
{
    public string Name => backend.Name;

    public static Backend ToBackend(ILinearSolver solver) =>
        new(
            solver.Name,
            FuncConvert.FromFunc(
                (Core.LinearProgram program) =>
                    solver.Solve(LinearProgram.From(program)) switch
                    {
                        Outcome.Optimal optimal => Core.Outcome.NewOptimal(optimal.Values.ToFSharp()),
                        Outcome.Infeasible => Core.Outcome.Infeasible,
                        Outcome.Unbounded => Core.Outcome.Unbounded,
                        var other => Core.Outcome.NewFailed((other as Outcome.Failed)?.Reason ?? "it returned null"),
                    }
            )
        );

    public static Outcome ToFacade(Core.Outcome outcome) =>
        outcome switch
        {
            Core.Outcome.Optimal optimal => new Outcome.Optimal(optimal.values.ToReadOnly()),
            Core.Outcome.Failed failed => new Outcome.Failed(failed.reason),
            _ => outcome.IsInfeasible ? new Outcome.Infeasible() : new Outcome.Unbounded(),
        };

    public Outcome Solve(LinearProgram program) => ToFacade(backend.Solve.Invoke(program.ToCore()));
}
