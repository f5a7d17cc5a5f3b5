namespace RadialOpf.Server.Web.Views;

/// <summary>A form's state or a refusal: some text, and what went wrong.</summary>
public sealed class Message
{
    internal Message(string text, string? error) => (Text, Error) = (text, error);

    internal string Text { get; }

    internal string? Error { get; }
}
