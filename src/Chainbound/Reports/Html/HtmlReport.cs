using System.Net;
using System.Security.Cryptography;
using System.Text;
using Chainbound.Model;
using Chainbound.Reports.Explanations;

namespace Chainbound.Reports.Html;

/// <summary>Puts the page together from its files in <c>Page</c> and the report's data.</summary>
internal static class HtmlReport
{
    /// <summary>They share one scope, and the last starts the page.</summary>
    private static readonly string[] Scripts =
    [
        "elements", "selection", "times", "tips", "paper", "chains", "explanation", "scheduled", "timeline-drawing", "timeline", "contention", "layout",
            "graph",
        "basis", "start",
    ];

    public static string Of(Explainer explainer, Task<SampleRun> run)
    {
        string style = Read("report.css");
        string script = $"'use strict';\n{string.Join('\n', Scripts.Select(name => Read($"{name}.js")))}";
        var parts = new Dictionary<string, string>
        {
            // The browser itself then refuses any request, and any script but ours.
            ["policy"] = $"default-src 'none'; img-src data:; style-src {HashOf(style)}; script-src {HashOf(script)}",
            ["title"] = WebUtility.HtmlEncode(Printable.Of(ReportData.TitleOf(explainer.System))),
            ["method"] = explainer.Bounds.Method.Name() + (explainer.Bounds.Method.IsSafe() ? "" : ", not safe"),
            ["style"] = style,
            ["data"] = ReportData.Of(explainer, run),
            ["script"] = script,
        };

        // In one pass, so that nothing in a name is ever taken for a slot.
        return string.Concat(Read("report.html").Split('@').Select((piece, index) => index % 2 == 0 ? piece : parts[piece]));
    }

    private static string HashOf(string text) => $"'sha256-{Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(text)))}'";

    // A browser hashes the text after it has made all line ends alike.
    private static string Read(string name)
    {
        using var reader = new StreamReader(typeof(HtmlReport).Assembly.GetManifestResourceStream($"report/{name}")!);
        return reader.ReadToEnd().ReplaceLineEndings("\n");
    }
}
