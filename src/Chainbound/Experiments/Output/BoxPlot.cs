using System.Xml.Linq;
using Chainbound.Reports;

namespace Chainbound.Experiments.Output;

/// <summary>One figure as SVG: a panel for each kind of chain, in it a group for each pair of cache sizes, and in that a box for each measure.</summary>
internal sealed class BoxPlot
{
    private const int Margin = 24;
    private const int AxisWidth = 40;
    private const int BoxWidth = 15;
    private const int BoxPitch = 20;
    private const int GroupGap = 24;
    private const int CaptionWidth = 80;
    private const int TitleWidth = 200;
    private const int PlotHeight = 200;
    private const int PanelHeight = PlotHeight + 76;
    private const int LeastWidth = 720;
    private const int WidthForPanels = 1000;
    private const string Ink = "#1f2328";
    private const string Faint = "#59636e";
    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";

    // Colours that stay apart under colour blindness (Okabe and Ito, and Tol).
    private static readonly string[] Palette = ["#0072b2", "#e69f00", "#cc79a7", "#009e73", "#d55e00", "#56b4e9", "#999933", "#882255", "#332288", "#777777"];

    private readonly Measure[] measures;
    private readonly Panel[] panels;
    private readonly double groupWidth;
    private readonly int lowest;
    private readonly int highest;
    private readonly int step;

    private BoxPlot(Measure[] measures, IEnumerable<FinishedSet> sets)
    {
        this.measures = measures;
        panels = [.. sets.GroupBy(set => TitleOf(set.Id.Cell)).Select(panel => new Panel(panel.Key, [.. panel.GroupBy(set => set.Id.Cell.Caches).Select(group =>
            new Group(group.Key, Array.ConvertAll(measures, measure => measure.Over(group))))]))];
        groupWidth = Math.Max((measures.Length * BoxPitch) + GroupGap, Math.Max(CaptionWidth, TitleWidth / panels.Max(panel => panel.Groups.Length)));

        // All panels have one scale, which ends at 100% unless a value is above that.
        Spread[] spreads = [.. panels.SelectMany(panel => panel.Groups).SelectMany(group => group.Spreads).OfType<Spread>()];
        double least = 100 * spreads.Select(spread => spread.Least).Append(0.9).Min();
        double most = 100 * spreads.Select(spread => spread.Most).Append(1).Max();
        step = most - least > 60 ? 20 * (int)Math.Ceiling((most - least) / 160) : 10;
        (lowest, highest) = ((int)Math.Floor(least / step) * step, (int)Math.Ceiling(most / step) * step);
    }

    public static string Of(Comparison comparison, string subject, IEnumerable<FinishedSet> sets) =>
        new BoxPlot(comparison.Measures, sets).Figure(comparison.Title, subject) + "\n";

    private static string TitleOf(ExperimentCell cell) => Figures.Count(cell.Tasks, "task") + (cell.Tasks == 1 ? "" : $", {cell.TriggerName}-triggered");

    private static XElement Element(string name, params (string Name, object Value)[] attributes) =>
        new(Svg + name, attributes.Select(attribute =>
            new XAttribute(attribute.Name, attribute.Value is double number ? Math.Round(number, 1) : attribute.Value)));

    private static XElement With(XElement element, params object?[] content)
    {
        element.Add(content);
        return element;
    }

    private static XElement Text(double x, double y, string text, params (string, object)[] style) =>
        With(Element("text", [("x", x), ("y", y), .. style]), text);

    private static XElement Line(string path, string colour, double width = 1) =>
        Element("path", ("d", path), ("stroke", colour), ("stroke-width", width), ("fill", "none"));

    private static XElement Filled(double x, double y, double width, double height, string colour) =>
        Element("rect", ("x", x), ("y", y), ("width", width), ("height", height), ("rx", 1.5), ("fill", colour), ("fill-opacity", 0.4), ("stroke", colour));

    private XElement Figure(string title, string subject)
    {
        double panelWidth = AxisWidth + (panels.Max(panel => panel.Groups.Length) * groupWidth) + Margin;
        int columns = Math.Clamp((int)(WidthForPanels / panelWidth), 1, panels.Length);
        double width = Math.Max(LeastWidth, Margin + (columns * panelWidth));
        (XElement[] legend, double top) = Legend(width);

        // A lone first panel, such as that of one task, keeps its row, so that the triggers of the others stand side by side.
        int skipped = columns == 2 ? panels.Length % 2 : 0;
        int[] places = [.. panels.Select((_, index) => index == 0 ? 0 : index + skipped)];
        double height = top + (((places[^1] / columns) + 1) * PanelHeight) + Margin;
        return With(
            Element("svg", ("viewBox", $"0 0 {width} {height}"), ("width", width), ("height", height), ("role", "img"), ("fill", Ink), ("font-size", 12),
                ("font-family", "system-ui, 'Segoe UI', Helvetica, Arial, sans-serif")),
            With(Element("title"), $"{title}: {subject}"),
            Element("rect", ("width", width), ("height", height), ("fill", "white")),
            Text(Margin, 34, title, ("font-size", 17), ("font-weight", 600)),
            Text(Margin, 54, subject, ("fill", Faint)),
            legend,
            panels.Zip(places, (panel, place) => Draw(panel, Margin + (place % columns * panelWidth), top + (place / columns * PanelHeight))),
            Text(Margin, height - 16, "Each chain is one value. Box: quartiles and median. Whiskers: least and most. Dot: mean.", ("fill", Faint),
                ("font-size", 11)));
    }

    private (XElement[] Elements, double Bottom) Legend(double width)
    {
        var elements = new List<XElement>();
        (double x, double y) = (Margin, 70);
        foreach ((int index, Measure measure) in measures.Index())
        {
            string label = measure.Label is "tsc-paper" or "isolated" ? $"{measure.Label} (not safe)" : measure.Label;
            double length = 34 + (6.4 * label.Length);
            (x, y) = x > Margin && x + length > width ? (Margin, y + 20) : (x, y);
            elements.AddRange(Filled(x, y, 12, 12, ColourOf(index)), Text(x + 18, y + 10.5, label));
            x += length;
        }

        return ([.. elements], y + 24);
    }

    private XElement Draw(Panel panel, double left, double top)
    {
        XElement drawing = With(Element("g", ("transform", $"translate({left + AxisWidth} {top + 28})")),
            Text(0, -11, panel.Title, ("font-size", 13), ("font-weight", 600)));
        for (int percent = lowest; percent <= highest; percent += step)
        {
            double y = HeightOf(percent / 100.0);
            drawing.Add(Line($"M0 {y}h{panel.Groups.Length * groupWidth}", percent == lowest ? Faint : "#e2e5e9"));
            drawing.Add(Text(-6, y + 4, $"{percent}%", ("text-anchor", "end"), ("fill", Faint), ("font-size", 11)));
        }

        foreach ((int place, Group group) in panel.Groups.Index())
        {
            double middle = (place + 0.5) * groupWidth;
            drawing.Add(Text(middle, PlotHeight + 17, $"L1 {CacheSizes.Text(group.Caches.L1)}", ("text-anchor", "middle"), ("font-size", 11)));
            drawing.Add(Text(middle, PlotHeight + 31, $"L2 {CacheSizes.Text(group.Caches.L2)}", ("text-anchor", "middle"), ("font-size", 11)));
            drawing.Add(group.Spreads.Select((spread, index) => spread is null
                ? null
                : Box(spread, index, middle + ((index - ((measures.Length - 1) / 2.0)) * BoxPitch))));
        }

        return drawing;
    }

    private XElement Box(Spread spread, int measure, double x)
    {
        string colour = ColourOf(measure);
        (double upper, double lower, double left) = (HeightOf(spread.UpperQuartile), HeightOf(spread.LowerQuartile), x - (BoxWidth / 2.0));
        return With(
            Element("g", ("class", "box")),
            With(Element("title"), $"{measures[measure].Label}: mean {100 * spread.Mean:0.0}%, median {100 * spread.Median:0.0}%, "
                + $"from {100 * spread.Least:0.0}% to {100 * spread.Most:0.0}%"),
            Line($"M{x} {upper}V{HeightOf(spread.Most)}m-4 0h8M{x} {lower}V{HeightOf(spread.Least)}m-4 0h8", colour),
            Filled(left, upper, BoxWidth, lower - upper, colour),
            Line($"M{left} {HeightOf(spread.Median)}h{BoxWidth}", colour, 2.2),
            Element("circle", ("cx", x), ("cy", HeightOf(spread.Mean)), ("r", 2.6), ("fill", "white"), ("stroke", Ink)));
    }

    private double HeightOf(double fraction) => Math.Round(PlotHeight * (highest - (100 * fraction)) / (highest - lowest), 1);

    // A method has its colour in every figure, whichever others are shown.
    private string ColourOf(int measure) => measures[measure].Series switch
    {
        "tlt" => Palette[1],
        "tsc-paper" => Palette[2],
        "isolated" => Palette[3],
        Series.Simulated => "#444444",
        Series.SimulatedPrivate => "#999999",
        _ => Palette[measures.Take(measure).Count(earlier => earlier.Series is not ("tlt" or "tsc-paper")) % Palette.Length],
    };

    private sealed record Group(CacheSizes Caches, Spread?[] Spreads);

    private sealed record Panel(string Title, Group[] Groups);
}
