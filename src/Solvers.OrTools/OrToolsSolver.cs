using Native = Google.OrTools.LinearSolver;

namespace CausalDantzig.Solvers.OrTools;

/// <summary>The solvers of OR-Tools, for <see cref="CSharp.FitOptions.Solver"/>.</summary>
public sealed class OrToolsSolver : CSharp.ILinearSolver
{
    // The default of 1e-7 is too loose for the small entries that a Gram shift has at small λ.
    private const double Tolerance = 1e-9;

    private readonly string id;
    private readonly string? parameters;

    private OrToolsSolver(string name, string id, string? parameters = null) =>
        (Name, this.id, this.parameters) = (name, id, parameters);

    /// <summary>COIN-OR's CLP.</summary>
    public static OrToolsSolver Clp { get; } = new("clp", "CLP");

    /// <summary>Google's GLOP.</summary>
    public static OrToolsSolver Glop { get; } = new("glop", "GLOP");

    /// <summary>HiGHS, kept from printing its banner among the results.</summary>
    public static OrToolsSolver Highs { get; } = new("highs", "HIGHS_LP", "output_flag=false");

    /// <inheritdoc/>
    public string Name { get; }

    /// <inheritdoc/>
    public CSharp.Outcome Solve(CSharp.LinearProgram program)
    {
        ArgumentNullException.ThrowIfNull(program);
        try
        {
            return SolveNatively(program);
        }
        catch (Exception error)
            when (error
                    is TypeInitializationException
                        or DllNotFoundException
                        or BadImageFormatException
                        or FileNotFoundException
            )
        {
            return new CSharp.Outcome.Failed(
                "the native OR-Tools library for this platform could not be loaded; --solver path needs none"
            );
        }
    }

    private CSharp.Outcome SolveNatively(CSharp.LinearProgram program)
    {
        using var solver = Native.Solver.CreateSolver(id);
        if (solver is null)
        {
            return new CSharp.Outcome.Failed("this build of OR-Tools lacks it");
        }

        if (parameters is not null)
        {
            solver.SetSolverSpecificParametersAsString(parameters);
        }

        var variables = program
            .Decisions.Select(decision => solver.MakeNumVar(decision.Minimum, decision.Maximum, ""))
            .ToArray();
        foreach (var row in program.Constraints)
        {
            var constraint = solver.MakeConstraint(double.NegativeInfinity, row.Limit);
            foreach (var (index, value) in row.Terms)
            {
                constraint.SetCoefficient(variables[index], value);
            }
        }

        var objective = solver.Objective();
        foreach (var (variable, cost) in variables.Zip(program.Objective))
        {
            objective.SetCoefficient(variable, cost);
        }

        objective.SetMinimization();
        using var settings = new Native.MPSolverParameters();
        settings.SetDoubleParam(Native.MPSolverParameters.DoubleParam.PRIMAL_TOLERANCE, Tolerance);
        settings.SetDoubleParam(Native.MPSolverParameters.DoubleParam.DUAL_TOLERANCE, Tolerance);
        return solver.Solve(settings) switch
        {
            Native.Solver.ResultStatus.OPTIMAL => new CSharp.Outcome.Optimal([
                .. variables.Select(variable => variable.SolutionValue()),
            ]),
            Native.Solver.ResultStatus.INFEASIBLE => new CSharp.Outcome.Infeasible(),
            Native.Solver.ResultStatus.UNBOUNDED => new CSharp.Outcome.Unbounded(),
            var status => new CSharp.Outcome.Failed($"it stopped with status {status}"),
        };
    }
}

/// <summary>The same solvers for F#, as in <c>Solver.Backend OrToolsBackend.Clp</c>.</summary>
public static class OrToolsBackend
{
    /// <inheritdoc cref="OrToolsSolver.Clp"/>
    public static Backend Clp { get; } = CSharp.BackendSolver.ToBackend(OrToolsSolver.Clp);

    /// <inheritdoc cref="OrToolsSolver.Glop"/>
    public static Backend Glop { get; } = CSharp.BackendSolver.ToBackend(OrToolsSolver.Glop);

    /// <inheritdoc cref="OrToolsSolver.Highs"/>
    public static Backend Highs { get; } = CSharp.BackendSolver.ToBackend(OrToolsSolver.Highs);
}
