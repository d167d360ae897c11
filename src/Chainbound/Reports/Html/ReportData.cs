using System.Text;
using System.Text.Json;
using Chainbound.Analysis;
using Chainbound.Model;
using Chainbound.Reports.Explanations;
using Chainbound.Simulation;

namespace Chainbound.Reports.Html;

/// <summary>All that the page shows, as JSON. The writer escapes every character that means something in HTML.</summary>
internal static class ReportData
{
    /// <summary>The page lists no more evictions of a chain or a task, or evictors of one of those, and says how many it leaves out.</summary>
    private const int MostListed = 8;

    private static readonly Method[] Compared = [Method.Isolated, Method.TscPaper, Method.Tsc, Method.Tlt, Method.Nct];

    public static string TitleOf(SystemModel system) =>
        system.Files.Count > 0 ? Path.GetFileName(system.Files[0]) : system.Chains.Count > 0 ? system.Chains[0].Name : system.Tasks[0].Name;

    public static string Of(Explainer explainer, Task<SampleRun> running)
    {
        using var bytes = new MemoryStream();
        using (var json = new Utf8JsonWriter(bytes))
        {
            json.WriteStartObject();
            WriteTerms(json, explainer);
            CodeData.Write(json, explainer);
            ContentionData.Write(json, explainer);
            ContendedSets.Write(json, explainer, MostListed);
            PartitionEffect.Write(json, explainer.Partition);
            BasisData.Write(json, explainer);
            WriteMethods(json, explainer);

            // What needs the simulated run comes last, so that the rest is written while it runs.
            SampleRun run = running.GetAwaiter().GetResult();
            json.WriteObjects("chains", explainer.Bounds.CyclicChains, (chain, index) => WriteChain(json, explainer, index, run.Result?.Chains[index]));
            ScheduledData.Write(json, explainer, run, MostListed);
            WriteRun(json, run);
            json.WriteEndObject();
        }

        return Encoding.UTF8.GetString(bytes.ToArray());
    }

    public static void WriteViolations(Utf8JsonWriter json, List<Violation> violations) => json.WriteObjects("violations", violations, (violation, _) =>
    {
        json.WriteString("requirement", violation.Requirement.Name());
        json.WriteString("message", violation.Diagnostic.Message);
    });

    private static void WriteTerms(Utf8JsonWriter json, Explainer explainer)
    {
        json.WriteString("title", TitleOf(explainer.System));
        json.WriteString("tool", $"Chainbound {typeof(ReportData).Assembly.GetName().Version!.ToString(3)}");
        json.WriteString("method", explainer.Bounds.Method.Name());
        json.WriteString("caveat", Figures.Caveat(explainer.Bounds.Method));
        json.WriteNumber("clock", explainer.System.Platform.ClockHertz ?? 0);
        json.WriteBoolean("synchronized", explainer.System.Platform.Synchronized);
        json.WriteBoolean("has_l2", explainer.System.Platform.HasL2);
        json.WriteObjects("causes", Breakdown.Causes, (cause, _) =>
        {
            json.WriteString("key", cause.Key());
            json.WriteString("label", cause.Label());
        });
        json.WriteStrings("classes", Enum.GetValues<CacheClass>().Select(CacheClasses.Label));
    }

    private static void WriteMethods(Utf8JsonWriter json, Explainer explainer) => json.WriteObjects("methods", Compared, (method, _) =>
    {
        SystemBounds bounds = method == explainer.Bounds.Method ? explainer.Bounds : explainer.Analysis.Bound(method, cancellation: explainer.Cancellation);
        json.WriteString("name", method.Name());
        json.WriteBoolean("safe", method.IsSafe());
        json.WriteNumbers("latencies", bounds.CyclicChains.Select(chain => chain.Latency));
        json.WriteObjects("paths", bounds.Paths, (path, _) => json.WriteNumberOrNull("cycles", path.Figures.Latency));
        json.WriteObjects("tasks", bounds.ScheduledTasks, (task, _) => json.WriteNumberOrNull("cycles", task.Response));
    });

    private static void WriteChain(Utf8JsonWriter json, Explainer explainer, int index, ChainObservation? observed)
    {
        ChainBounds chain = explainer.Bounds.CyclicChains[index];
        json.WriteNumber("core", chain.Chain.Core);
        json.WriteString("trigger", chain.Chain.Trigger == Trigger.Time ? "time" : "event");
        json.WriteNumber("period", chain.Chain.Period);
        json.WriteNumberOrNull("deadline", chain.Chain.Deadline);
        json.WriteNumber("slack", explainer.Bounds.SlackOf(chain));
        json.WriteString("time", Figures.Time(chain.Latency, explainer.System.Platform.ClockHertz));
        json.WriteNumberOrNull("simulated", observed?.MaxLatency);
        WriteViolations(json, explainer.Bounds.ViolationsOf(index));
        ExplanationJson.Write(json, explainer, explainer.OfChain(index), MostListed);
    }

    private static void WriteRun(Utf8JsonWriter json, SampleRun run)
    {
        json.WriteStartObject("run");
        json.WriteString("omission", run.Omission);
        json.WriteNumber("length", run.Length);
        json.WriteNumbers("jobs", run.Jobs.SelectMany(job => new[] { job.Job.Chain, job.Job.Task, job.Time.Start, job.Time.Length }));
        json.WriteEndObject();
    }
}
