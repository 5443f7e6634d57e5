using System.Security.Cryptography;
using System.Text;
using System.Xml;
using System.Xml.Linq;
using ClosureAdapters.Drawing;
using ClosureCore.Foundation;

namespace ClosureCore.Reports.Drawing;

/// <summary>Makes Skia's SVG scalable, repeatable and safe to put beside others in one page.</summary>
internal static class SvgMarkup
{
    public static string Finish(Stream drawn, Figure figure, Extent extent, int copy)
    {
        XElement svg = XElement.Load(drawn);
        float unit = figure.Sheet.PointsPerUnit;
        svg.SetAttributeValue("viewBox", Message.Of($"0 0 {extent.Width / unit:0.##} {extent.Height / unit:0.##}"));
        svg.SetAttributeValue("width", Message.Of($"{PlotSettings.Millimetres(extent.Width):0.##}mm"));
        svg.SetAttributeValue("height", Message.Of($"{PlotSettings.Millimetres(extent.Height):0.##}mm"));
        svg.SetAttributeValue("role", "img");

        // Without this a viewer blurs the cells of a heat map into one another.
        svg.SetAttributeValue("style", "image-rendering:optimizeSpeed;image-rendering:pixelated");

        // Letters are placed one by one for DejaVu Sans; Verdana has nearly the same widths.
        svg.SetAttributeValue("font-family", "'DejaVu Sans', Verdana, sans-serif");
        foreach (XElement text in svg.Descendants(svg.Name.Namespace + "text"))
        {
            text.SetAttributeValue("font-family", null);
            text.Value = text.Value.Trim();

            // Skia ends its lists of positions with a comma, which the SVG grammar does not allow.
            foreach (XAttribute positions in text.Attributes("x").Concat(text.Attributes("y")))
            {
                positions.Value = positions.Value.TrimEnd(',', ' ');
            }
        }

        svg.AddFirst(
            new XElement(svg.Name.Namespace + "title", string.Concat(figure.Title.Where(XmlConvert.IsXmlChar)))
        );

        // Skia numbers its ids from a counter that outlives the figure, so they are made repeatable before they are
        // hashed.
        RenameIds(svg, "i");
        string hash = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(svg.ToString())), 0, 5);
        RenameIds(svg, Message.Of($"f{hash}-{copy}-"));
        return svg.ToString().ReplaceLineEndings("\n");
    }

    private static void RenameIds(XElement svg, string prefix)
    {
        var references = new Dictionary<string, string>(StringComparer.Ordinal);
        int count = 0;
        foreach (XAttribute attribute in svg.Descendants().Attributes())
        {
            if (attribute.Name == "id")
            {
                string name = Message.Of($"{prefix}{count++}");
                references[$"#{attribute.Value}"] = $"#{name}";
                references[$"url(#{attribute.Value})"] = $"url(#{name})";
                attribute.Value = name;
            }
            else if (references.TryGetValue(attribute.Value, out string? renamed))
            {
                attribute.Value = renamed;
            }
        }
    }
}
