using Chainbound.Model;

namespace Chainbound.Input;

/// <summary>A part of a YAML document, with aliases and merge keys resolved.</summary>
internal abstract record YamlNode(SourcePosition Position);

/// <summary>Nothing after a key, or an unquoted <c>null</c> or <c>~</c>.</summary>
internal sealed record YamlNull(SourcePosition Position) : YamlNode(Position);

internal sealed record YamlScalar(SourcePosition Position, string Text) : YamlNode(Position);

internal sealed record YamlList(SourcePosition Position, IReadOnlyList<YamlNode> Items) : YamlNode(Position);

/// <summary>No two entries have keys that are the same <see cref="Spelling"/>.</summary>
internal sealed record YamlMapping(SourcePosition Position, IReadOnlyList<YamlEntry> Entries) : YamlNode(Position);

internal sealed record YamlEntry(YamlScalar Key, YamlNode Value);
