using Chainbound.Model;

namespace Chainbound.Input;

/// <summary>What the top level of every input file has in common.</summary>
internal static class Document
{
    private const int Version = 1;

    /// <summary>
    /// The top level, without <c>version</c>, <c>$schema</c> and the keys that start with <c>x-</c>, which are the user's
    /// own and a place for anchors. Null for a file that holds nothing.
    /// </summary>
    public static Field? Open(string path, string text, Problems problems)
    {
        YamlNode root = YamlReader.Parse(path, text, problems);
        if (root is YamlMapping mapping)
        {
            var entries = new List<YamlEntry>();
            foreach (YamlEntry entry in mapping.Entries)
            {
                if (Spelling.Fold(entry.Key.Text) == "version")
                {
                    CheckVersion(new Field("version", entry.Value, problems));
                }
                else if (entry.Key.Text is not ("$schema" or ['x' or 'X', '-', ..]))
                {
                    entries.Add(entry);
                }
            }

            root = mapping with { Entries = entries };
        }

        return root is YamlNull ? null : new Field("file", root, problems);
    }

    public static bool Has(Field? top, string key) => top?.Node is YamlMapping mapping && mapping.Entries.Any(entry => Spelling.Fold(entry.Key.Text) == key);

    // Nothing else is reported about a later file: its unknown keys are no mistakes.
    private static void CheckVersion(Field field)
    {
        if (field.Integer(1) is > Version and var version)
        {
            throw new ChainboundException(FailureKind.BadInput, new Diagnostic(
                field.Position,
                $"this file is of version {version}, and this release of Chainbound reads version {Version}",
                $"update Chainbound, or write 'version: {Version}' if the file uses nothing newer"));
        }
    }
}
