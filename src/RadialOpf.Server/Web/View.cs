using Microsoft.AspNetCore.Components;

namespace RadialOpf.Server.Web;

/// <summary>
/// A component that draws one model. Razor makes every component public, so the models' types are public too; their members
/// are not.
/// </summary>
public abstract class View<TModel> : ComponentBase
{
    /// <summary>What to draw.</summary>
    [Parameter, EditorRequired]
    public TModel Model { get; set; } = default!;
}
