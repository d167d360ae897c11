using System.Globalization;
using System.Text.Json.Nodes;
using Chainbound.Reports.Explanations;
using Chainbound.Reports.Html;
using Chainbound.Tests.Cli;
using Chainbound.Tests.Support;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace Chainbound.Tests.Reports;

public sealed class HtmlReportTests(Browser browser) : IClassFixture<Browser>, IDisposable
{
    /// <summary>Selects every function of every task, and gives the graphs in which two boxes overlap or a number is missing.</summary>
    private const string FaultyGraphs = """
        () => {
            const choose = (id, index) => Object.assign(document.getElementById(id), { selectedIndex: index }).dispatchEvent(new Event('change'));
            const options = id => [...document.getElementById(id).options].map((_, index) => index);
            return options('task-choice').flatMap(task => (choose('task-choice', task), options('function-choice')).flatMap(index => {
                choose('function-choice', index);
                const boxes = [...document.querySelectorAll('.block .frame')].map(box => box.getBoundingClientRect());
                const overlap = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
                const faulty = boxes.length === 0 || boxes.some(a => boxes.some(b => overlap(a, b)))
                    || /NaN|undefined|null/.test(document.querySelector('main').innerHTML);
                return faulty ? [`task ${task}, function ${index}`] : [];
            }));
        }
        """;

    private readonly Scratch scratch = new();

    private string Page => scratch.PathOf("report.html");

    public void Dispose() => scratch.Dispose();

    // The figures are those of tests/cases/README.md.
    [Fact]
    public Task The_page_shows_the_bounds_the_run_the_evictions_and_what_they_rest_on() => Report(Cases.PathOf("between-uses.yaml"), async page =>
    {
        await Expect(page.Locator("#verdict")).ToHaveTextAsync("Every deadline and period holds");
        await Expect(page.Locator("#chains tbody tr").First).ToContainTextAsync("44,687");
        await Expect(page.Locator("#methods th")).ToHaveTextAsync(
            ["chain", "simulated", "not safeisolated", "not safetsc-paper", "tsc", "tlt", "nct", "tsc / simulated"]);
        IReadOnlyList<string> cells = await page.Locator("#methods tbody tr").First.Locator("td").AllTextContentsAsync();
        Assert.Equal(["44,687", "43,175", "44,687", "44,711"], [cells[1], cells[2], cells[4], cells[6]]);
        await Expect(page.Locator("#cycles details[open] td")).ToContainTextAsync(["other1 / burst", "128", "sets 0–31"]);

        // The victim's 64 lines lie two in each set.
        await page.Locator("#contention .cells i").Nth(5).HoverAsync();
        await Expect(page.Locator("#tip")).ToHaveTextAsync("victim: set 5 2 lines for 4 ways 2 misses caused by other cores");
        await page.Locator("#measure").SelectOptionAsync("lines");
        await page.Locator("#contention .cells").Nth(2).Locator("i").Nth(5).HoverAsync();
        await Expect(page.Locator("#tip")).ToContainTextAsync("all chains: set 5 6 lines for 4 ways");

        await page.Locator(".graph .call").First.ClickAsync();
        await page.Locator(".graph .block.worst").HoverAsync();
        await Expect(page.Locator("#tip")).ToContainTextAsync("62 lines fetched: evicted by other cores");

        await Expect(page.Locator("#basis")).ToContainTextAsync("victim / reuser: the loop at wait runs 20000 to 20000 times");
        foreach (string input in new[] { "between-uses.yaml", "burst.elf" })
        {
            await Expect(page.Locator("#basis")).ToContainTextAsync(input + Tool.Check("sha256sum", [Cases.PathOf(input)])[..64]);
        }

        Assert.DoesNotContain(AppContext.BaseDirectory, await File.ReadAllTextAsync(Page), StringComparison.Ordinal);
    });

    [Fact]
    public Task The_timeline_zooms_moves_and_selects() => Report(Cases.PathOf("between-uses.yaml"), async page =>
    {
        ILocator canvas = page.Locator("canvas");
        (long Start, long End) whole = await View();
        string picture = await Picture();
        await page.Locator("#zoom-in").ClickAsync();
        (long Start, long End) half = await View();
        Assert.InRange(half.End - half.Start - (whole.End / 2), -1, 1);
        Assert.NotEqual(picture, await Picture());

        await canvas.DragToAsync(canvas, new() { SourcePosition = new() { X = 600, Y = 10 }, TargetPosition = new() { X = 500, Y = 10 } });
        Assert.True((await View()).Start > half.Start);
        await page.Locator("#zoom-reset").ClickAsync();
        Assert.Equal((whole, picture), (await View(), await Picture()));

        // The other core's lane is the last, and its job starts at once.
        var job = new Position { X = 150, Y = (await canvas.BoundingBoxAsync())!.Height - 15 };
        await canvas.HoverAsync(new() { Position = job });
        await Expect(page.Locator("#tip")).ToContainTextAsync("other1 / burst starts at 0");
        await canvas.ClickAsync(new() { Position = job });
        await Expect(page.Locator("#chains tr.chosen")).ToContainTextAsync("other1");

        Task<string> Picture() => canvas.EvaluateAsync<string>("canvas => canvas.toDataURL()");

        async Task<(long Start, long End)> View() => (await page.Locator("#view").TextContentAsync())!.TrimEnd('.').Split(' ') is [_, var start, _, var end]
            ? (long.Parse(start, NumberStyles.Number, CultureInfo.InvariantCulture), long.Parse(end, NumberStyles.Number, CultureInfo.InvariantCulture))
            : throw new FormatException();
    });

    [Theory]
    [InlineData("drive/arm.yaml", 1280)]
    [InlineData("firmware/system.yaml", 360)]
    public Task Every_graph_is_drawn_and_the_page_fits_its_window(string example, int width) => Report(
        Explained.Example(example),
        async page =>
        {
            Assert.Empty(await page.EvaluateAsync<string[]>(FaultyGraphs));
            Assert.Equal(width, await page.EvaluateAsync<int>("document.documentElement.scrollWidth"));
        },
        width);

    [Fact]
    public Task Names_stay_text() => Report(Explained.OddSystem(scratch), async page =>
    {
        await Expect(page.Locator("h1")).ToHaveTextAsync("@title@<b>.yaml");
        await Expect(page.Locator("#chains .link")).ToHaveTextAsync(Explained.OddName);
        await Expect(page.Locator("#cycles .link").First).ToHaveTextAsync(Explained.OddName);
        await Expect(page.Locator("img")).ToHaveCountAsync(0);
    });

    [Fact]
    public Task An_unsafe_method_guarantees_nothing()
    {
        CommandLine.Run("analyze", Cases.PathOf("between-uses.yaml"), "--method", "isolated", "--html", Page).Exits(0);
        return browser.Visit(Page, async page =>
        {
            await Expect(page.Locator("#verdict")).ToHaveTextAsync("No guarantee: the method is not safe");
            await Expect(page.Locator("#chains .pill")).ToHaveTextAsync(["not safe", "not safe"]);
            await Expect(page.Locator("#alerts")).ToContainTextAsync("a run can exceed these figures");
        });
    }

    [Fact]
    public Task A_core_that_may_fall_behind_and_a_run_that_faults_are_explained()
    {
        CommandLine.Run("analyze", Samples.System(scratch, Explained.Assembled("lw t0, 0(a0); ret"), "period: 20"), "--html", Page).Exits(1);
        return browser.Visit(Page, async page =>
        {
            await Expect(page.Locator("#chains .pill")).ToHaveTextAsync("may miss period");
            await Expect(page.Locator("#timeline")).ToContainTextAsync("a core that may fall behind: 0");
            await Expect(page.Locator("#methods")).ToContainTextAsync("The simulated run is left out: task 'sense'");
        });
    }

    [Fact]
    public Task A_run_beyond_a_safe_bound_raises_an_alarm() => Report(
        Explained.System(scratch, Samples.Counted, task: "flow: {loops: [{at: again, max: 2}]}"),
        page => Expect(page.Locator("#alerts")).ToContainTextAsync("a flow fact or an assumption does not hold"));

    [Fact]
    public async Task Sixteen_cores_of_ten_tasks_make_a_small_page()
    {
        string[] programs = ["fir", "iir", "median", "voter", "pid_bank"];
        string Tasks(int core) => string.Join(", ", Enumerable.Range(0, 10).Select(task =>
            $"{{name: t{task}, elf: '{Explained.Example($"programs/{programs[(core + task) % 5]}.elf")}', load_offset: {(core * 10) + task}_000_000}}"));
        Explainer explainer = Explained.Of(
            scratch.Write("large.yaml", "chains:\n" + string.Concat(Enumerable.Range(0, 16).Select(core =>
                $"  - {{name: c{core}, core: {core}, trigger: event, period: 10_000_000, phase: {core * 500_000}, tasks: [{Tasks(core)}]}}\n"))));
        await File.WriteAllTextAsync(Page, HtmlReport.Of(explainer, SampleRun.Start(explainer, mostInstructions: 1000)));

        Assert.InRange(new FileInfo(Page).Length, 1, 1_000_000);
        await browser.Visit(Page, async page =>
        {
            await page.Locator("#all-blocks").CheckAsync();
            await Expect(page.Locator("#task-choice option")).ToHaveCountAsync(160);
            Assert.InRange(await page.Locator("*").CountAsync(), 1, 5000);
        });
    }

    // Each level calls the next twice, so the 12 functions have 2048 contexts.
    [Fact]
    public void Thousands_of_contexts_fold_into_their_functions()
    {
        string source = "volatile int sink;\n__attribute__((noinline)) void f0(void) { sink = 0; }\n"
            + string.Concat(Enumerable.Range(1, 10).Select(level =>
                $"__attribute__((noinline)) void f{level}(void) {{ f{level - 1}(); f{level - 1}(); sink = 1; }}\n"))
            + "int main(void) { f10(); return 0; }";
        Explainer explainer = Explained.Of(Explained.System(scratch, Compiler.C(source, Target.Rv32Im, "-O1")));
        JobExplanation job = explainer.WorstJob(0, 0);
        JsonNode program = JsonNode.Parse(ReportData.Of(explainer, SampleRun.Start(explainer)))!.List("programs")[0];

        Assert.True(job.Program.Graph.Nodes.Length > 1000);
        Assert.Equal((12, 1 + (10 * 3) + 2), (program.List("procedures").Length, program.List("places").Length));
        Assert.Equal(1024, job.Regions.Single(cost => cost.Region.Function == "f0").Runs);
    }

    // 300 early returns, each with an edge through all later ranks, would be 45,000 bends.
    [Fact]
    public Task Long_edges_to_one_block_run_together()
    {
        string program = Explained.Assembled("nop\n.rept 300\nlw t0, 0(sp); beqz t0, leave\n.endr\nnop\nleave: ret");
        return Report(Explained.System(scratch, program), async page =>
        {
            await Expect(page.Locator(".graph .block")).ToHaveCountAsync(302);
            string[] paths = await page.Locator(".graph .edge").EvaluateAllAsync<string[]>("edges => edges.map(edge => edge.getAttribute('d'))");
            Assert.InRange(string.Concat(paths).Count(command => command == 'C'), 600, 1500);
        });
    }

    private Task Report(string system, Func<IPage, Task> act, int width = 1280)
    {
        CommandLine.Run("analyze", system, "--html", Page).Exits(0);
        return browser.Visit(Page, act, width);
    }
}
