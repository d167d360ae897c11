using YamlDotNet.Core;
using YamlDotNet.Core.Tokens;

namespace Chainbound.Input;

/// <summary>
/// Keeps a comma until the parser has consumed it. YamlDotNet's parser looks ahead twice after an anchored scalar in a flow
/// mapping, which loses that token and makes it refuse <c>{elf: &amp;file a.elf, entry: main}</c>.
/// </summary>
internal sealed class PatientScanner(string text) : IScanner
{
    private readonly Scanner scanner = new(new StringReader(text));

    public Mark CurrentPosition => scanner.CurrentPosition;

    public Token? Current => scanner.Current;

    public bool MoveNext() => scanner.MoveNext();

    public bool MoveNextWithoutConsuming() => scanner.Current is FlowEntry || scanner.MoveNextWithoutConsuming();

    public void ConsumeCurrent() => scanner.ConsumeCurrent();
}
