using System.Runtime.InteropServices;
using Benchmarks;

var sections = new Dictionary<string, Action<Workspace>>
{
    ["moments"] = _ => MomentRaces.Run(),
    ["kernels"] = _ => KernelRaces.Run(),
    ["path"] = PathRaces.Run,
    ["csv"] = FileRaces.TallFile,
    ["applied"] = EverydayRaces.Applied,
    ["options"] = EverydayRaces.Options,
    ["screen"] = ToolRaces.Screen,
    ["start"] = ToolRaces.StartUp,
    ["predictors"] = FitRaces.ManyPredictors,
    ["wide"] = FitRaces.Wide,
    ["controls"] = FitRaces.Controls,
    ["knockouts"] = ToolRaces.Knockouts,
    ["effects"] = FileRaces.Effects,
    ["environments"] = FitRaces.ManyEnvironments,
    ["warehouse"] = WarehouseRaces.Run,
    ["growth"] = _ => Growth.InMemory(),
    ["size"] = EverydayRaces.Growth,
};
if (args.Length == 0 || !args.Skip(1).All(sections.ContainsKey))
{
    Console.Error.WriteLine($"Usage: benchmarks/run [{string.Join("] [", sections.Keys)}]");
    return 2;
}

string processor = File.ReadLines("/proc/cpuinfo").FirstOrDefault(line => line.StartsWith("model name")) ?? ":";
Console.WriteLine(
    $"{processor.Split(':')[1].Trim()}, {Environment.ProcessorCount} cores, "
        + $"{CausalDantzig.Kernels.Routes.Best}, {RuntimeInformation.FrameworkDescription}"
);

var earlier = Environment.GetEnvironmentVariable("EARLIER_TOOL") is { Length: > 0 } tool
    ? new EarlierBuild(tool)
    : null;
using var workspace = new Workspace(args[0], earlier);
foreach (string name in args.Length > 1 ? args[1..] : [.. sections.Keys])
{
    sections[name](workspace);
}

earlier?.Report();
return 0;
