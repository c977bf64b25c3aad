using System.Reflection;
using Microsoft.FSharp.Reflection;
using PublicApiGenerator;

namespace Tests;

public class PublicApiTests
{
    private const BindingFlags Declared =
        BindingFlags.Public | BindingFlags.Instance | BindingFlags.Static | BindingFlags.DeclaredOnly;

    [Theory]
    [InlineData("CausalDantzig")]
    [InlineData("CausalDantzig.CSharp")]
    [InlineData("CausalDantzig.Tables")]
    [InlineData("CausalDantzig.Reports")]
    [InlineData("CausalDantzig.Solvers.OrTools")]
    public void TheListingIsCurrent(string name)
    {
        var options = new ApiGeneratorOptions
        {
            IncludeAssemblyAttributes = false,
            ExcludeAttributes =
            [
                "Microsoft.FSharp.Core.CompilationMappingAttribute",
                "Microsoft.FSharp.Core.CompilationArgumentCountsAttribute",
                "Microsoft.FSharp.Core.TailCallAttribute",
                "System.Diagnostics.CodeAnalysis.DynamicDependencyAttribute",
                "System.Diagnostics.DebuggerDisplayAttribute",
                "System.Diagnostics.DebuggerTypeProxyAttribute",
            ],
        };
        var assembly = Assembly.Load(name);
        string actual =
            assembly.GeneratePublicApi(options).ReplaceLineEndings("\n") + "\n" + string.Concat(UnionCases(assembly));
        string listing = Path.Combine(Root, "api", name + ".txt");
        if (Environment.GetEnvironmentVariable("UPDATE_API") == "1")
        {
            File.WriteAllText(listing, actual);
        }

        Assert.Equal(File.ReadAllText(listing), actual);
    }

    [Fact]
    public void TheKernelsHaveNone() => Assert.Empty(Assembly.Load("CausalDantzig.Kernels").GetExportedTypes());

    [Fact]
    public void TheFacadeShowsNoFSharpType()
    {
        Assert.Empty(FSharpTypesIn(typeof(Study).Assembly.GetExportedTypes()));
        Assert.Empty(
            FSharpTypesIn(
                typeof(Table),
                typeof(CausalDantzig.Reports.Report),
                typeof(CausalDantzig.Solvers.OrTools.OrToolsSolver)
            )
        );
        Assert.NotEmpty(FSharpTypesIn(typeof(FSharpTable)));
    }

    /// <summary>The generator takes the fields of an F# union for the compiler's own, and leaves them out.</summary>
    private static IEnumerable<string> UnionCases(Assembly assembly) =>
        from type in assembly.GetExportedTypes().OrderBy(type => type.FullName, StringComparer.Ordinal)
        where !type.IsNested && FSharpType.IsUnion(type, null)
        from each in FSharpType.GetUnionCases(type, null)
        select $"case {type.Name}.{each.Name}({string.Join(", ", each.GetFields().Select(field => $"{field.PropertyType} {field.Name}"))})\n";

    private static IEnumerable<Type> FSharpTypesIn(params Type[] types) =>
        types
            .SelectMany(Mentioned)
            .SelectMany(Parts)
            .Where(type => type.Assembly.GetName().Name is "FSharp.Core" or "CausalDantzig");

    private static IEnumerable<Type> Mentioned(Type type) =>
        [
            type.BaseType ?? type,
            .. type.GetInterfaces(),
            .. type.GetFields(Declared).Select(field => field.FieldType),
            .. type.GetMethods(Declared).Select(method => method.ReturnType),
            .. type.GetMembers(Declared)
                .OfType<MethodBase>()
                .SelectMany(method => method.GetParameters())
                .Select(parameter => parameter.ParameterType),
        ];

    private static IEnumerable<Type> Parts(Type type) =>
        type.HasElementType ? Parts(type.GetElementType()!) : type.GenericTypeArguments.SelectMany(Parts).Append(type);
}
