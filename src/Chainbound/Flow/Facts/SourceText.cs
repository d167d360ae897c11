using System.Text;

namespace Chainbound.Flow.Facts;

/// <summary>The text of a pragma, its line, the line of the token after it, and the loop that begins there, if one does.</summary>
internal sealed record SourcePragma(string Text, int Line, int NextLine, SourceLoop? Loop);

/// <summary>The loop statements and pragmas of a C file. It reads tokens and brackets, and expands no macros.</summary>
internal sealed class SourceText
{
    private const int DeepestStatement = 500;

    private readonly List<(string Text, int Line, int Column)> tokens = [];
    private readonly List<(string Text, int Line, int NextToken)> pragmas = [];
    private readonly Dictionary<int, SourceLoop> loopAt = [];
    private readonly Dictionary<int, int> closing = [];
    private readonly Dictionary<string, List<int>> labels = [];

    public SourceText(string path, string text)
    {
        Path = path;
        Tokenise(text);
        var opened = new Stack<int>();
        for (int i = 0; i < tokens.Count; i++)
        {
            if (Text(i) is "(" or "{")
            {
                opened.Push(i);
            }
            else if (Text(i + 1) == ":" && Text(i) is not (")" or "}"))
            {
                labels.TryAdd(Text(i), []);
                labels[Text(i)].Add(i);
            }
            else if (Text(i) is ")" or "}" && opened.TryPop(out int start))
            {
                closing[start] = i;
            }
        }

        HashSet<int> tails = [];
        for (int i = 0; i < tokens.Count; i++)
        {
            if (Text(i) == "do" || (Text(i) is "for" or "while" && Text(i + 1) == "(" && !tails.Contains(i)))
            {
                int test = Text(i) == "do" ? StatementEnd(i + 1, 0) + 1 : i, testEnd = Close(test + 1);
                tails.Add(test);

                // clang gives the test of a do-while the line of the brace before it.
                SourceSpan span = test == i ? Span(test, testEnd)
                    : Text(test - 1) == "}" && Line(test - 2) < Line(test - 1) ? Span(test - 1, testEnd)
                    : Span(test - 1, testEnd) with { FirstLine = Line(test), FirstColumn = 0 };
                loopAt[i] = LoopOf(i, span, test == i, IsEndless(test, testEnd));
            }
        }
    }

    public string Path { get; }

    public IEnumerable<SourceLoop> Loops => loopAt.Values;

    public IEnumerable<SourcePragma> Pragmas =>
        pragmas.Select(pragma => new SourcePragma(pragma.Text, pragma.Line, Line(pragma.NextToken), loopAt.GetValueOrDefault(pragma.NextToken)));

    private static int End(string text, int from, string mark) =>
        text.IndexOf(mark, from, StringComparison.Ordinal) is >= 0 and int index ? index + mark.Length : text.Length;

    private static int QuoteEnd(string text, int start)
    {
        int end = start + 1;
        while (end < text.Length && text[end] != text[start] && text[end] != '\n')
        {
            end += text[end] == '\\' ? 2 : 1;
        }

        return Math.Min(text.Length, end + 1);
    }

    private static int DirectiveEnd(string text, int start)
    {
        int end = End(text, start, "\n");
        while (end < text.Length && text.AsSpan(start, end - start).TrimEnd("\r\n").EndsWith('\\'))
        {
            end = End(text, end, "\n");
        }

        // A comment may go on after the line.
        return text.IndexOf("/*", start, end - start, StringComparison.Ordinal) is >= 0 and int comment && End(text, comment, "*/") > end ? comment : end;
    }

    private static int WordEnd(string text, int start)
    {
        int end = start;
        while (end < text.Length && (char.IsLetterOrDigit(text[end]) || text[end] == '_'))
        {
            end++;
        }

        return Math.Max(end, start + 1);
    }

    private string Text(int token) => token >= 0 && token < tokens.Count ? tokens[token].Text : "";

    private int Line(int token) => tokens.Count == 0 ? 0 : tokens[Math.Min(token, tokens.Count - 1)].Line;

    private int Close(int token) => closing.GetValueOrDefault(token, tokens.Count);

    private int Column(int token) => tokens[Math.Min(token, tokens.Count - 1)].Column;

    private SourceSpan Span(int first, int last) => new(Line(first), Column(first), Line(last), Column(last));

    private SourceLoop LoopOf(int start, SourceSpan test, bool testsFirst, bool endless)
    {
        int end = StatementEnd(start, 0);
        IEnumerable<int> inside = Enumerable.Range(start, end - start);
        return new SourceLoop(Line(start), Line(end), test, testsFirst, endless)
        {
            Decisions = endless ? [.. inside.Where(token => Text(token) is "if" or "switch").Select(token => Span(token, Close(token + 1)))] : [],
            MayBreak = inside.Any(token => Text(token) is "break" or "return" or "goto"),
            Restarts = inside.Any(token => Text(token) == "goto" && labels.GetValueOrDefault(Text(token + 1))?.Exists(IsBefore) == true),
        };

        // Other functions may have a label of the same name.
        bool IsBefore(int label) =>
            label < start && closing.Any(block => Text(block.Key) == "{" && block.Key < label && block.Value > start);
    }

    private bool IsEndless(int test, int end) => Text(test) == "while"
        ? end == test + 3 && Text(test + 2) is "1" or "true" or "TRUE"
        : Enumerable.Range(test, Math.Max(0, end - test)).Any(i => Text(i) == ";" && Text(i + 1) == ";");

    private int StatementEnd(int start, int depth)
    {
        switch (depth > DeepestStatement || start >= tokens.Count ? "" : Text(start))
        {
            case "":
                return tokens.Count;
            case "{":
                return Close(start);
            case "for" or "while" or "switch":
                return StatementEnd(Close(start + 1) + 1, depth + 1);
            case "do":
                return Close(StatementEnd(start + 1, depth + 1) + 2) + 1;
            case "if":
                int end = StatementEnd(Close(start + 1) + 1, depth + 1);
                return Text(end + 1) == "else" ? StatementEnd(end + 2, depth + 1) : end;
            case var _ when Text(start + 1) == ":":
                return StatementEnd(start + 2, depth + 1);
        }

        while (start < tokens.Count && Text(start) is not (";" or "}"))
        {
            start = Text(start) is "(" or "{" ? Close(start) + 1 : start + 1;
        }

        return start;
    }

    private void Tokenise(string text)
    {
        for (int start = 0, line = 1, column = 1, end; start < text.Length; start = end)
        {
            ReadOnlySpan<char> rest = text.AsSpan(start);
            end = rest.StartsWith("/*") ? End(text, start + 2, "*/")
                : rest.StartsWith("//") ? End(text, start, "\n")
                : rest[0] == '#' ? DirectiveEnd(text, start)
                : rest[0] is '"' or '\'' ? QuoteEnd(text, start)
                : WordEnd(text, start);
            if (rest[0] == '#' && text.AsSpan(start + 1, end - start - 1).Trim() is var directive && directive.StartsWith("pragma"))
            {
                pragmas.Add((directive["pragma".Length..].ToString().Split("//")[0].Split("/*")[0], line, tokens.Count));
            }
            else if (!char.IsWhiteSpace(rest[0]) && rest[0] != '#' && !rest.StartsWith("/*") && !rest.StartsWith("//"))
            {
                tokens.Add((text[start..end], line, column));
            }

            ReadOnlySpan<char> read = text.AsSpan(start, end - start);
            line += read.Count('\n');
            column = (read.Contains('\n') ? 1 : column) + Encoding.UTF8.GetByteCount(read[(read.LastIndexOf('\n') + 1)..]);
            if (tokens is [.., ("_Pragma", int at, _), ("(", _, _), (string quoted, _, _), (")", _, _)])
            {
                tokens.RemoveRange(tokens.Count - 4, 4);
                pragmas.Add((quoted.Trim('"'), at, tokens.Count));
            }
        }
    }
}
