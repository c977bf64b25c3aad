namespace CausalDantzig.CSharp;

/// <summary>Names apart by commas. One that holds a comma is put in double quotes.</summary>
internal static class NameLists
{
    public static IEnumerable<string> Split(string list)
    {
        bool isQuoted = false;
        for (int start = 0, end = 0; end <= list.Length; end++)
        {
            isQuoted ^= end < list.Length && list[end] == '"';
            if (end == list.Length || (list[end] == ',' && !isQuoted))
            {
                string item = list[start..end].Trim();
                start = end + 1;
                if (item != "")
                {
                    yield return item is ['"', .. var inner, '"']
                        ? inner.Replace("\"\"", "\"", StringComparison.Ordinal)
                        : item;
                }
            }
        }
    }
}
