using System.Text;

namespace RadialOpf.Server.Web.Pictures;

/// <summary>Lines, bands and marks on two axes. A style is a class of the style sheet.</summary>
public sealed class Chart
{
    internal const int Width = 600, Height = 330, Left = 66, Right = Width - 18, Top = 22, Bottom = Height - 52;

    internal Chart(string title, string caption, Axis x, Axis y) => (Title, Caption, X, Y) = (title, caption, x, y);

    internal string Title { get; }

    /// <summary>What it shows, in words; screen readers get this too.</summary>
    internal string Caption { get; }

    internal Axis X { get; }

    internal Axis Y { get; }

    internal List<(string Style, string Path)> Shapes { get; } = [];

    internal List<(string Text, double X, double Y)> Labels { get; } = [];

    internal List<(string Style, string Label)> Legend { get; } = [];

    internal double Across(double x) => Math.Round(Left + X.Share(x) * (Right - Left), 1);

    internal double Down(double y) => Math.Round(Bottom - Y.Share(y) * (Bottom - Top), 1);

    /// <summary>Each run is a line of its own, and a point that is not finite leaves a gap.</summary>
    internal void AddLines(string style, string? label, params IEnumerable<IEnumerable<(double X, double Y)>> runs)
    {
        var path = new StringBuilder();
        foreach (IEnumerable<(double X, double Y)> run in runs)
        {
            bool joined = false;
            foreach (var (x, y) in run)
            {
                // The empty stroke after a move keeps a point with no neighbours visible.
                if (double.IsFinite(y))
                    path.Append(joined ? $"L{Across(x)} {Down(y)}" : $"M{Across(x)} {Down(y)}h0");
                joined = double.IsFinite(y);
            }
        }
        Add($"line {style}", label, path.ToString());
    }

    internal void AddBand(string style, string label, IReadOnlyList<(double X, double Low, double High)> points) => Add(
        $"band {style}", label,
        points.Count == 0 ? "" : "M" + string.Join(
            'L', points.Select(point => $"{Across(point.X)} {Down(point.High)}")
                .Concat(points.Reverse().Select(point => $"{Across(point.X)} {Down(point.Low)}"))) + "Z");

    internal void AddLimit(double y, string text)
    {
        Add("line limit", null, $"M{Left} {Down(y)}H{Right}");
        Labels.Add((text, Left + 6, Down(y) - 5));
    }

    /// <summary>An upright line, named in the legend.</summary>
    internal void AddMark(string style, double x, string label) => Add($"line {style}", label, $"M{Across(x)} {Top}V{Bottom}");

    private void Add(string style, string? label, string path)
    {
        if (path.Length == 0)
            return;
        Shapes.Add((style, path));
        if (label is not null)
            Legend.Add((style, label));
    }
}
