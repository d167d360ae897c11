using System.CommandLine;
using Chainbound.Analysis;
using Chainbound.Cli.Shell;
using Chainbound.Input;
using Chainbound.Model;
using Chainbound.Reports;
using Chainbound.Reports.Explanations;
using Chainbound.Reports.Exports;
using Chainbound.Reports.Html;

namespace Chainbound.Cli.Commands;

/// <summary>A file to write, and how to make its text from the analysis and from a run that is simulated on first use.</summary>
internal sealed record ReportFile(string Path, Func<Explainer, Lazy<Task<SampleRun>>, string> Render);

/// <summary>The options that write the details behind the bounds: the page, the timeline, the graphs and the integer programs.</summary>
internal sealed class ReportOptions
{
    private const int LongestFileName = 80;

    private readonly Option<string> html = Options.Value("--html", "FILE", "Also write a report as one self-contained page.");
    private readonly Option<string> trace = Options.Value("--trace", "FILE", "Also write the timeline as Trace Event JSON, for Perfetto.");
    private readonly Option<string> dot = Options.Value("--dot", "PATH", "Also write the graphs for Graphviz: to a file, or one for each task to a FOLDER/.");
    private readonly Option<string> lp =
        Options.Value("--lp", "PATH", "Also write each task's integer program in LP format: to a FOLDER/, or for one task to a file.");

    public Option[] OfSystem => [html, trace, dot, lp];

    /// <summary>A task without a system has no period, and so no timeline.</summary>
    public Option[] OfTask => [dot, lp];

    /// <summary>Makes every text before it writes any, so that a run which is stopped leaves no mix of old and new files.</summary>
    public static void Write(List<ReportFile> files, SystemAnalysis analysis, SystemBounds bounds, IProgress<string>? progress, CancellationToken cancellation)
    {
        var explainer = new Explainer(analysis, bounds, cancellation);
        var run = new Lazy<Task<SampleRun>>(() => SampleRun.Start(explainer));
        List<string> texts = files.ConvertAll(file =>
        {
            progress?.Report($"writing {file.Path}");
            return file.Render(explainer, run);
        });
        foreach ((ReportFile file, string text) in files.Zip(texts))
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(file.Path))!);
            AtomicFile.Write(file.Path, text);
        }
    }

    /// <summary>The files that the command line asks for, after <paramref name="others"/>, checked before the work starts.</summary>
    public List<ReportFile> Read(ParseResult parsed, InputFiles inputs, params IEnumerable<ReportFile> others)
    {
        SystemModel system = inputs.System;
        List<ReportFile> files = [.. others];
        if (!system.Code.Any() && new[] { dot, lp }.FirstOrDefault(option => parsed.GetValue(option) is not null) is { } idle)
        {
            throw Usage.Error($"{idle.Name} writes out the code of tasks, and no task of this system has any", "a task with only a `wcet` has no graph");
        }

        AddFile(html, (explainer, run) => HtmlReport.Of(explainer, run.Value));
        AddFile(trace, (explainer, run) => TraceExport.Of(explainer, run.Value.GetAwaiter().GetResult()));
        if (!AddFolder(dot, "dot", (explainer, job) => DotExport.Of(explainer, [job])))
        {
            AddFile(dot, (explainer, _) => DotExport.Of(explainer, explainer.AllJobs));
        }

        if (!AddFolder(lp, "lp", LpExport.Of))
        {
            if (parsed.GetValue(lp) is not null && system.Code.Count() is > 1 and int tasks)
            {
                throw Usage.Error($"an LP file holds one task's program, and the system has {tasks} tasks", "name a folder, as in --lp programs/");
            }

            AddFile(lp, (explainer, _) => LpExport.Of(explainer, explainer.AllJobs.First()));
        }

        CheckDistinct(files);
        return files;

        void AddFile(Option<string> option, Func<Explainer, Lazy<Task<SampleRun>>, string> render)
        {
            if (inputs.OutputOf(parsed, option) is { } path)
            {
                files.Add(new ReportFile(path, render));
            }
        }

        bool AddFolder(Option<string> option, string extension, Func<Explainer, JobExplanation, string> render)
        {
            if (parsed.GetValue(option) is not { } folder || !(Directory.Exists(folder) || Path.EndsInDirectorySeparator(folder)))
            {
                return false;
            }

            CheckFolder(folder, Path.Combine(folder, $"{FileNames(system).First().Name}.{extension}"));
            foreach ((int task, int runnable, string name) in FileNames(system))
            {
                string path = Path.Combine(folder, $"{name}.{extension}");
                inputs.Protect(option, path);
                files.Add(new ReportFile(path, (explainer, _) => render(explainer, explainer.WorstJobOf(task, runnable))));
            }

            return true;
        }
    }

    private static void CheckDistinct(List<ReportFile> files)
    {
        List<FileIdentity> identities = files.ConvertAll(file => FileIdentity.Of(file.Path));
        for (int index = 0; index < files.Count; index++)
        {
            if (identities.Skip(index + 1).Any(later => later.Compare(identities[index]) != Sameness.Different))
            {
                throw Usage.Error($"two options would write '{files[index].Path}'", "give each a file of its own");
            }
        }
    }

    // A folder can be made wherever a file of its name could.
    private static void CheckFolder(string folder, string firstFile) =>
        AtomicFile.Check(Directory.Exists(folder) ? firstFile : Path.TrimEndingDirectorySeparator(folder), overwrite: Directory.Exists(folder));

    /// <summary>CHAIN-TASK, TASK or TASK-RUNNABLE, in characters that cannot leave the folder, and distinct even where letter case is ignored.</summary>
    private static IEnumerable<(int Task, int Runnable, string Name)> FileNames(SystemModel system)
    {
        var taken = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        foreach ((int task, int runnable) in CodeOwner.AllOf(system))
        {
            var owner = CodeOwner.Of(system, task, runnable);
            string wanted = owner.Chain is null ? owner.Name.Replace('/', '-') : $"{owner.Chain}-{owner.Name}";
            string plain = string.Concat(wanted.Take(LongestFileName)
                .Select((letter, at) => char.IsLetterOrDigit(letter) || (letter == '-' && at > 0) ? letter : '_'));
            string name = plain;
            for (int number = 2; !taken.Add(name); number++)
            {
                name = $"{plain}-{number}";
            }

            yield return (task, runnable, name);
        }
    }
}
