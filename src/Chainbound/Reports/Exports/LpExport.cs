using System.Globalization;
using System.Text;
using Chainbound.ControlFlow;
using Chainbound.Model;
using Chainbound.Paths;
using Chainbound.Reports.Explanations;

namespace Chainbound.Reports.Exports;

/// <summary>The integer program of a job's worst path, in CPLEX LP format.</summary>
internal sealed class LpExport
{
    /// <summary>Not every reader takes a constant in the objective, so a variable that is always 1 carries it.</summary>
    private const string One = "one";

    /// <summary>Readers may limit a line to 255 characters.</summary>
    private const int TermsPerLine = 4;
    private const int LongestName = 200;

    private readonly StringBuilder text = new();
    private readonly IntegerProgram program;
    private readonly string[] names;

    private LpExport(JobExplanation job)
    {
        var model = new IpetModel(job.Job.Task.Timing.ProblemOf(job.Job.Limits));
        program = model.Program;
        names = [.. Enumerable.Range(0, program.Variables.Count).Select(variable => $"x{variable}")];
        foreach (Node node in job.Program.Graph.Nodes.Where(node => node.Instructions.Length > 0).Reverse())
        {
            names[model.VariableOf(node.Index)] = $"n{node.Index}_{node.Instructions[0].At.Address:x}";
        }
    }

    public static string Of(Explainer explainer, JobExplanation job)
    {
        var export = new LpExport(job);
        export.WriteHeading(explainer, job);
        export.WriteProgram();
        return export.text.ToString();
    }

    private void Line(string line) => text.Append(line).Append('\n');

    private void WriteHeading(Explainer explainer, JobExplanation job)
    {
        string name = Printable.Of(job.Owner.Label);
        bool reached = job.Job.Bound.PathIsPossible && job.Cycles[Cause.SolverGap] == 0;
        long spared = -job.Unplaced[Cause.OtherCores];
        Line($"\\ {name[..Math.Min(name.Length, LongestName)]}: its worst job by {explainer.Bounds.Method.Name()}");
        Line($"\\ bound: {job.Cycles.Total + spared} cycles, which is {(reached ? "the optimum" : "not proved to be the optimum")}");
        if (spared > 0)
        {
            Line($"\\ the result has {job.Cycles.Total}, as the other cores' timing leaves room for only some of these misses");
        }

        if (job.Owner.Chain is null)
        {
            Line("\\ this leaves out what preemptions add, and the wait for other tasks");
        }

        if (Figures.Caveat(explainer.Bounds.Method) is { } caveat)
        {
            Line($"\\ {caveat}");
        }

        Line("\\ nK_A counts the runs of node K, the block at address A; xK counts an edge, or the misses of an access");
    }

    private void WriteProgram()
    {
        Line("Maximize");
        IEnumerable<(long Weight, string)> weights = program.Variables.Select((variable, index) => (variable.Weight, names[index]));
        Sum("cycles", [(program.Constant, One), .. weights.Where(term => term.Weight != 0)], "");
        Line("Subject To");
        Sum("constant", [(1, One)], " = 1");
        foreach ((int index, Constraint constraint) in program.Constraints.Index())
        {
            (long, string)[] terms =
                constraint.Terms.Length == 0 ? [(0, One)] : Array.ConvertAll(constraint.Terms, term => (term.Factor, names[term.Variable]));
            Sum($"c{index}", terms, $" {(constraint.IsEquation ? "=" : "<=")} {constraint.Limit}");
        }

        Line("Bounds");
        foreach ((Variable variable, string name) in program.Variables.Zip(names))
        {
            Line(variable.Least == variable.Most ? $" {name} = {variable.Most}"
                : variable.Most >= Saturating.Infinite ? $" {name} >= {variable.Least}"
                : $" {variable.Least} <= {name} <= {variable.Most}");
        }

        Line("General");
        foreach (string[] row in names.Chunk(TermsPerLine))
        {
            Line($" {string.Join(' ', row)}");
        }

        Line("End");
    }

    private void Sum(string label, (long Factor, string Name)[] terms, string ending)
    {
        text.Append(' ').Append(label).Append(':');
        foreach ((int index, (long factor, string name)) in terms.Index())
        {
            text.Append(index > 0 && index % TermsPerLine == 0 ? "\n " : "")
                .Append(CultureInfo.InvariantCulture, $" {(factor < 0 ? '-' : '+')} {Math.Abs(factor)} {name}");
        }

        Line(ending);
    }
}
