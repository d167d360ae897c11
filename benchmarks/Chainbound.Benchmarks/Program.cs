using System.CommandLine;
using System.Globalization;
using Chainbound.Experiments;
using Chainbound.Model;

namespace Chainbound.Benchmarks;

/// <summary>Measures whole processes of a published <c>chainbound</c>. <c>scripts/benchmark</c> builds both and starts this.</summary>
internal static class Program
{
    private static int Main(string[] arguments)
    {
        if (arguments is [ProcessMeter.Switch, var allowedExit, .. var command])
        {
            return ProcessMeter.Serve(command, int.Parse(allowedExit, CultureInfo.InvariantCulture));
        }

        var folder = new Argument<string>("FOLDER") { Description = "ELF tasks (default: examples/programs).", Arity = ArgumentArity.ZeroOrOne };
        var tool = new Option<string>("--tool") { Description = "The chainbound to measure.", Required = true };
        var examples = new Option<string>("--examples") { Description = "The repository's examples folder.", Required = true };
        Option<string> data = new Option<string>("--data") { Description = "Writable memory when a job starts." }.AcceptOnlyFromAmong("unknown", "image");
        var pragmas = new Option<bool>("--pragmas") { Description = "Read TACLeBench pragmas from the sources of FOLDER's programs." };
        var ignoreVolatile = new Option<bool>("--ignore-volatile") { Description = "Take the volatile variables of FOLDER's programs not to change." };
        var fetchOnly = new Option<bool>("--fetch-only") { Description = "Give the systems that are drawn from FOLDER the paper's pipeline." };
        var hard = new Option<string[]>("--hard") { Description = "A program for wcet with unknown data. It may lack facts. Can be repeated." };
        Option<int> runs = Count("--runs", "Runs of each command, of which the median counts.", 5);
        Option<int> sets = Count("--sets", "Systems of 4 cores and 4 tasks.", 11);
        var root = new RootCommand("Measures chainbound against its targets of time and memory.")
        {
            folder, tool, examples, data, pragmas, ignoreVolatile, fetchOnly, hard, runs, sets,
        };
        root.SetAction(parsed => Run(
            parsed.GetValue(folder) ?? Path.Combine(parsed.GetRequiredValue(examples), "programs"),
            new ExperimentPlan
            {
                Sets = parsed.GetValue(sets),
                Data = parsed.GetValue(data) == "image" ? InitialData.Image : InitialData.Unknown,
                Pragmas = parsed.GetValue(pragmas),
                IgnoresVolatile = parsed.GetValue(ignoreVolatile),
                Pipeline = parsed.GetValue(fetchOnly) ? PipelineKind.FetchOnly : PipelineKind.InOrder,
            },
            new ProcessMeter(parsed.GetRequiredValue(tool), parsed.GetValue(runs)),
            parsed.GetRequiredValue(examples),
            parsed.GetValue(hard) ?? []));
        return root.Parse(arguments).Invoke();
    }

    private static Option<int> Count(string name, string description, int standard)
    {
        var option = new Option<int>(name) { Description = description, DefaultValueFactory = _ => standard };
        option.Validators.Add(result =>
        {
            if (result.Tokens.Any(token => int.TryParse(token.Value, out int count) && count < 1))
            {
                result.AddError($"{name} has to be at least 1.");
            }
        });
        return option;
    }

    private static int Run(string folder, ExperimentPlan plan, ProcessMeter meter, string examples, string[] hard)
    {
        DirectoryInfo work = Directory.CreateTempSubdirectory("chainbound-benchmark-");
        try
        {
            Console.Error.WriteLine($"reading the programs of {folder}");
            var pool = new TaskPool(folder, plan, new Crew(Environment.ProcessorCount, CancellationToken.None));
            if (pool.Tasks.Count == 0)
            {
                throw new ChainboundException(FailureKind.Unbounded,
                    new Diagnostic(null, $"no program in '{folder}' can be bounded", "'chainbound experiment' says why"));
            }

            var suite = new Suite(pool, meter, work.FullName, Console.Error);
            Console.Out.Write(suite.Run(Path.Combine(examples, "four-core", "system.yaml"), hard));
            return suite.Failures.Count == 0 ? 0 : 1;
        }
        catch (ChainboundException failure)
        {
            Console.Error.WriteLine(failure.Message);
            return (int)failure.Kind;
        }
        finally
        {
            work.Delete(recursive: true);
        }
    }
}
