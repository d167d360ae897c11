using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace Chainbound.Reports;

/// <summary>The layout and the version that all our JSON results share.</summary>
internal static class JsonText
{
    public const int Version = 1;

    /// <summary>An object with the version, and then the members that <paramref name="write"/> adds. It is not escaped for HTML.</summary>
    public static string Result(Action<Utf8JsonWriter> write)
    {
        using var bytes = new MemoryStream();
        using (var json = new Utf8JsonWriter(bytes,
            new JsonWriterOptions { Indented = true, NewLine = "\n", Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }))
        {
            json.WriteStartObject();
            json.WriteNumber("version", Version);
            write(json);
            json.WriteEndObject();
        }

        return Encoding.UTF8.GetString(bytes.ToArray()) + "\n";
    }

    /// <summary>An array with one object for each item.</summary>
    public static void WriteObjects<T>(this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T, int> writeMembers)
    {
        json.WriteStartArray(name);
        int index = 0;
        foreach (T item in items)
        {
            json.WriteStartObject();
            writeMembers(item, index++);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    public static void WriteStrings(this Utf8JsonWriter json, string name, IEnumerable<string> texts)
    {
        json.WriteStartArray(name);
        foreach (string text in texts)
        {
            json.WriteStringValue(text);
        }

        json.WriteEndArray();
    }

    public static void WriteNumberOrNull(this Utf8JsonWriter json, string name, long? value)
    {
        if (value is { } number)
        {
            json.WriteNumber(name, number);
        }
        else
        {
            json.WriteNull(name);
        }
    }
}
