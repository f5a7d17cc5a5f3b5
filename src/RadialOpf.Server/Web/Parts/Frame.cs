using Microsoft.AspNetCore.Components;
using RadialOpf.Server.Web.Serving;

namespace RadialOpf.Server.Web.Parts;

/// <summary>What surrounds a page.</summary>
public sealed class Frame
{
    internal Frame(string title, Visitor? visitor, RenderFragment body) => (Title, Visitor, Body) = (title, visitor, body);

    internal string Title { get; }

    /// <summary>Null before sign-in.</summary>
    internal Visitor? Visitor { get; }

    internal RenderFragment Body { get; }

    /// <summary>Whether the style sheet and script are inside the page, as in the report.</summary>
    internal bool IsSelfContained { get; init; }

    internal IReadOnlyList<Asset> Assets { get; init; } = Asset.Common;

    /// <summary>Where a self-contained page may fetch images from.</summary>
    internal string? ImageSource { get; init; }
}
