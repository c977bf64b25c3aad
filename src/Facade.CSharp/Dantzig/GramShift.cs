namespace CausalDantzig.CSharp;

/// <summary>
/// The matrix G and the vector Z of differences between the environments' second moments.
/// At the causal coefficients, Z − Gβ is zero but for sampling noise.
/// </summary>
public sealed class GramShift
{
    internal GramShift(Core.GramShift inner) => Inner = inner;

    /// <summary>The predictors' names.</summary>
    public IReadOnlyList<string> Predictors => field ??= GramShiftModule.predictors(Inner).ToReadOnly();

    /// <summary>‖Z‖∞, the least λ at which every coefficient is zero.</summary>
    public double LambdaMax => GramShiftModule.lambdaMax(Inner);

    internal Core.GramShift Inner { get; }

    /// <summary>G, block below block, with its rows scaled as the options say.</summary>
    public double[][] Matrix() => GramShiftModule.matrix(Inner);

    /// <summary>Z, in the order and scale of G's rows.</summary>
    public double[] Vector() => GramShiftModule.vector(Inner);

    /// <summary>
    /// The weight of each coefficient in the L1 norm: one, or its predictor's pooled standard deviation.
    /// </summary>
    public double[] Penalties() => GramShiftModule.penalties(Inner);

    /// <summary>‖Z − Gβ‖∞.</summary>
    public double Discrepancy(ReadOnlySpan<double> beta) =>
        GramShiftModule.discrepancy(beta.ToArray(), Inner).OrThrow();

    /// <summary>The path from λ_max down to the given λ, or to the least feasible one if that comes first.</summary>
    public CoefficientPath Trace(double lowestLambda = 0, CancellationToken cancellationToken = default) =>
        new(PathModule.traceWith(Interop.ToExecution(null, null, cancellationToken), lowestLambda, Inner).OrThrow());

    /// <summary>The paper's program. Its decisions are γ⁺ and then γ⁻, both at least zero, and β = γ⁺ − γ⁻.</summary>
    public LinearProgram LinearProgram(double lambda) =>
        CSharp.LinearProgram.From(LinearProgramModule.ofGramShift(lambda, Inner));

    /// <summary>What the environments determine when G may be singular.</summary>
    public SolutionSet SolutionSet()
    {
        var set = Identification.solutionSet(Inner).OrThrow();
        return new(
            set.Solution.ToReadOnly(),
            set.NullSpace.Map(vector => vector.ToReadOnly()),
            set.Identified.ToReadOnly()
        );
    }
}

/// <summary>The coefficients that fit equally well: one solution, plus any vector of the null space.</summary>
/// <param name="Solution">The minimiser of the discrepancy that has the least L1 norm.</param>
/// <param name="NullSpace">A basis of G's null space, each vector of length one.</param>
/// <param name="Identified">The predictors whose coefficient is the same throughout the set.</param>
public sealed record SolutionSet(
    IReadOnlyList<double> Solution,
    IReadOnlyList<IReadOnlyList<double>> NullSpace,
    IReadOnlyList<string> Identified
);

/// <summary>A corner of the path. Between two knots the coefficients are linear in λ.</summary>
/// <param name="Lambda">Its λ.</param>
/// <param name="Coefficients">The coefficients that are not zero, by the predictor's position.</param>
/// <param name="Multipliers">
/// The dual certificate u, by row of G: |Gᵀu| is within the penalties, and Zᵀu − λ‖u‖₁ is the L1 norm.
/// </param>
public sealed record Knot(
    double Lambda,
    [property: System.Text.Json.Serialization.JsonConverter(typeof(EntriesConverter))]
        IReadOnlyList<(int Index, double Value)> Coefficients,
    [property: System.Text.Json.Serialization.JsonConverter(typeof(EntriesConverter))]
        IReadOnlyList<(int Index, double Value)> Multipliers
);

/// <summary>The exact solution of "least L1 norm with discrepancy at most λ", for every λ in a range.</summary>
public sealed partial class CoefficientPath
{
    private readonly Core.Path inner;

    internal CoefficientPath(Core.Path inner) => this.inner = inner;

    /// <summary>The predictors' names.</summary>
    public IReadOnlyList<string> Predictors => field ??= PathModule.predictors(inner).ToReadOnly();

    /// <summary>The λ of the last knot. On a whole path no smaller one is feasible.</summary>
    public double LowestLambda => PathModule.lowestLambda(inner);

    /// <summary>The knots, from λ_max down. The solver checked each one's certificate.</summary>
    public IReadOnlyList<Knot> Knots =>
        field ??= PathModule
            .knots(inner)
            .Map(knot => new Knot(
                knot.Lambda,
                knot.Coefficients.Map(entry => entry.ToValueTuple()),
                knot.Multipliers.Map(entry => entry.ToValueTuple())
            ));

    /// <summary>The coefficients at λ, in the data's units.</summary>
    /// <exception cref="InfeasibleLambdaException">No coefficients meet so small a λ.</exception>
    public double[] At(double lambda) => PathModule.at(lambda, inner).OrThrow();
}
