using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace CausalDantzig.CSharp;

/// <summary>A number, "cv" or "cv-1se".</summary>
internal sealed class LambdaConverter : JsonConverter<Lambda>
{
    public override Lambda Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        reader.TokenType == JsonTokenType.Number
            ? reader.GetDouble()
            : reader.GetString() switch
            {
                "cv" => Lambda.Cv,
                "cv-1se" => Lambda.CvOneStdError,
                _ => throw new JsonException("A lambda is a number, \"cv\" or \"cv-1se\"."),
            };

    public override void Write(Utf8JsonWriter writer, Lambda value, JsonSerializerOptions options) =>
        (
            value.Inner is Core.Lambda.Fixed given ? JsonValue.Create(given.Item) : JsonValue.Create(value.ToString())
        ).WriteTo(writer);
}

/// <summary>A count, or "cv".</summary>
internal sealed class PreselectConverter : JsonConverter<Preselect>
{
    public override Preselect Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        reader.TokenType == JsonTokenType.Number ? reader.GetInt32()
        : reader.GetString() == "cv" ? Preselect.Cv
        : throw new JsonException("A preselection is a count or \"cv\".");

    public override void Write(Utf8JsonWriter writer, Preselect value, JsonSerializerOptions options) =>
        writer.WriteRawValue(value.Inner.IsCv ? "\"cv\"" : value.ToString());
}

/// <summary>A number of standard errors, or "outside-range".</summary>
internal sealed class StrongEffectConverter : JsonConverter<StrongEffect>
{
    public override StrongEffect Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        reader.TokenType == JsonTokenType.Number ? StrongEffect.StdErrors(reader.GetDouble())
        : reader.GetString() == "outside-range" ? StrongEffect.OutsideRange
        : throw new JsonException("A strong effect is a number or \"outside-range\".");

    public override void Write(Utf8JsonWriter writer, StrongEffect value, JsonSerializerOptions options) =>
        (
            value.Inner is Core.StrongEffect.StdErrors given
                ? JsonValue.Create(given.Item)
                : JsonValue.Create("outside-range")
        ).WriteTo(writer);
}

/// <summary>A solver is stored by name. Ours come back if their package is there, and any other as one that says it is missing.</summary>
internal sealed class SolverConverter : JsonConverter<ILinearSolver>
{
    public override ILinearSolver Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        string name = JsonElement.ParseValue(ref reader).EnumerateObject().FirstOrDefault().Value.GetString() ?? "";
        var ours =
            Type.GetType("CausalDantzig.Solvers.OrTools.OrToolsSolver, CausalDantzig.Solvers.OrTools")
                ?.GetProperties(BindingFlags.Public | BindingFlags.Static)
            ?? [];
        return ours.Select(property => property.GetValue(null))
                .OfType<ILinearSolver>()
                .FirstOrDefault(solver => solver.Name == name)
            ?? new Absent(name);
    }

    public override void Write(Utf8JsonWriter writer, ILinearSolver value, JsonSerializerOptions options)
    {
        writer.WriteStartObject();
        writer.WriteString(
            options.PropertyNamingPolicy?.ConvertName(nameof(value.Name)) ?? nameof(value.Name),
            value.Name
        );
        writer.WriteEndObject();
    }

    private sealed record Absent(string Name) : ILinearSolver
    {
        public Outcome Solve(LinearProgram program) =>
            new Outcome.Failed("JSON holds only its name; set `Solver` again");
    }
}

/// <summary>A knot's entries as pairs of an index and a value, since the serialiser skips a tuple's fields.</summary>
internal sealed class EntriesConverter : JsonConverter<IReadOnlyList<(int Index, double Value)>>
{
    public override IReadOnlyList<(int Index, double Value)> Read(
        ref Utf8JsonReader reader,
        Type typeToConvert,
        JsonSerializerOptions options
    ) =>
        [
            .. JsonElement
                .ParseValue(ref reader)
                .EnumerateArray()
                .Select(pair => (pair[0].GetInt32(), pair[1].GetDouble())),
        ];

    public override void Write(
        Utf8JsonWriter writer,
        IReadOnlyList<(int Index, double Value)> value,
        JsonSerializerOptions options
    ) => new JsonArray([.. value.Select(entry => new JsonArray(entry.Index, entry.Value))]).WriteTo(writer);
}
