namespace Evidence;

internal static class Program
{
    private static int Main(string[] args)
    {
        switch (args)
        {
            case ["paper", var figures]:
                PaperTables.Print(figures);
                return 0;
            case ["inference"]:
                InferenceTables.Print();
                return 0;
            case ["instruments"]:
                InstrumentTables.Print();
                return 0;
            case ["trials"]:
                TrialTables.Print();
                return 0;
            case ["designs"]:
                DesignTables.Print();
                return 0;
            case ["search", var firstSeed, var networks]:
                SearchTables.Print(int.Parse(firstSeed), int.Parse(networks));
                return 0;
            case ["knockouts"]:
                KnockoutTables.Print();
                return 0;
            default:
                Console.Error.WriteLine(
                    "Usage: dotnet run --project evidence -- paper FOLDER_FOR_FIGURES | inference | trials | designs | instruments | knockouts | search FIRST_SEED NETWORKS"
                );
                return 2;
        }
    }
}
