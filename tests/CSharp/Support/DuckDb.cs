using DuckDB.NET.Data;

namespace Tests;

internal static class DuckDb
{
    public static DuckDBConnection Open()
    {
        var connection = new DuckDBConnection("DataSource=:memory:");
        connection.Open();
        return connection;
    }

    public static System.Data.Common.DbDataReader Query(this System.Data.Common.DbConnection connection, string sql)
    {
        var command = connection.CreateCommand();
        command.CommandText = sql;
        return command.ExecuteReader();
    }

    public static void Execute(this System.Data.Common.DbConnection connection, string sql) =>
        connection.Query(sql).Dispose();
}
