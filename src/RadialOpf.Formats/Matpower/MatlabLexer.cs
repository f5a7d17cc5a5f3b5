using System.Globalization;
using RadialOpf.Core;

namespace RadialOpf.Formats.Matpower;

internal enum TokenKind
{
    Number,
    Name,
    Text,
    Symbol,
    LineEnd,
    FileEnd,
}

/// <summary>Spaces matter inside brackets, where "1 -2" is two cells and "1 - 2" is one.</summary>
internal readonly record struct Token(TokenKind Kind, string Text, double Number, int Line, bool SpaceBefore, bool SpaceAfter);

/// <summary>Splits MATLAB text into tokens, one at a time. A dotted name such as mpc.bus is one token.</summary>
internal sealed class MatlabLexer
{
    private const int LongestName = 200;
    private readonly string text;
    private int position;
    private int line = 1;

    public MatlabLexer(string text)
    {
        this.text = text;
        Current = new Token(TokenKind.LineEnd, "", 0, 1, false, false);
        Next();
    }

    public Token Current { get; private set; }

    public bool At(string symbol) => Current.Kind == TokenKind.Symbol && Current.Text == symbol;

    public bool Accept(string symbol)
    {
        bool found = At(symbol);
        if (found)
            Next();
        return found;
    }

    public void Expect(string symbol)
    {
        if (!Accept(symbol))
            throw Unexpected($"'{symbol}'");
    }

    /// <summary>Moves on, and returns the token that was current.</summary>
    public Token Next()
    {
        Token previous = Current;
        int before = position;
        SkipBlanks();
        int startLine = line;
        bool spaced = position > before;
        bool followsValue = !spaced
            && (previous.Kind is TokenKind.Number or TokenKind.Name || previous.Text is ")" or "]" or "'");
        var (kind, content, number) = Scan(followsValue);
        Current = new Token(kind, content, number, startLine, spaced, char.IsWhiteSpace(Peek()));
        return previous;
    }

    public InputException Unexpected(string expected)
    {
        string found = Current.Kind switch
        {
            TokenKind.Number => $"the number {Current.Number}",
            TokenKind.Text => "a string",
            TokenKind.LineEnd => "the end of the line",
            TokenKind.FileEnd => "the end of the file",
            _ => $"'{Current.Text}'",
        };
        return CannotEvaluate($"found {found} where {expected} should be", Current.Line);
    }

    public static InputException CannotEvaluate(string cause, int line) => new(
        $"This statement cannot be evaluated: {cause}. Correct it, or load the case in MATPOWER and write it with savecase.",
            line);

    private char Peek(int ahead = 0) => position + ahead < text.Length ? text[position + ahead] : '\n';

    private (TokenKind Kind, string Text, double Number) Scan(bool followsValue)
    {
        if (position >= text.Length)
            return (TokenKind.FileEnd, "", 0);
        char first = Peek();
        if (first == '\n')
        {
            PassLineEnd();
            return (TokenKind.LineEnd, "", 0);
        }
        if (char.IsAsciiDigit(first) || (first == '.' && char.IsAsciiDigit(Peek(1))))
            return (TokenKind.Number, "", ScanNumber());
        if (char.IsAsciiLetter(first))
            return (TokenKind.Name, ScanName(), 0);
        if (first == '"' || (first == '\'' && !followsValue))
            return (TokenKind.Text, ScanString(first), 0);
        int length = first == '.' && Peek(1) is '*' or '/' or '^' ? 2 : 1;
        position += length;
        return (TokenKind.Symbol, text.Substring(position - length, length), 0);
    }

    private double ScanNumber()
    {
        int start = position;
        SkipDigits();
        if (Peek() == '.' && Peek(1) is not ('*' or '/' or '^') && !AtContinuation())
        {
            position++;
            SkipDigits();
        }
        int signs = Peek(1) is '+' or '-' ? 1 : 0;
        if (Peek() is 'e' or 'E' && char.IsAsciiDigit(Peek(1 + signs)))
        {
            position += 1 + signs;
            SkipDigits();
        }
        return double.Parse(text.AsSpan(start, position - start), NumberStyles.Float, CultureInfo.InvariantCulture);
    }

    private void SkipDigits()
    {
        while (char.IsAsciiDigit(Peek()))
            position++;
    }

    private string ScanName()
    {
        int start = position;
        while (char.IsAsciiLetterOrDigit(Peek()) || Peek() == '_' || (Peek() == '.' && char.IsAsciiLetter(Peek(1))))
            position++;
        return position - start <= LongestName ? text[start..position] : throw CannotEvaluate("a name is too long", line);
    }

    private string ScanString(char quote)
    {
        int start = ++position;
        while (Peek() != quote || Peek(1) == quote)
        {
            if (Peek() == '\n')
                throw CannotEvaluate("a string has no closing quote", line);
            position += Peek() == quote ? 2 : 1;
        }
        return text[start..position++];
    }

    private bool AtContinuation() => text.AsSpan(position).StartsWith("...");

    private void SkipBlanks()
    {
        while (position < text.Length && Peek() != '\n')
        {
            if (char.IsWhiteSpace(Peek()))
            {
                position++;
            }
            else if (Peek() is '%' or '#')
            {
                SkipComment();
            }
            else if (AtContinuation())
            {
                PassRestOfLine();
                PassLineEnd();
            }
            else
            {
                return;
            }
        }
    }

    // A block comment's markers stand alone on their lines, and blocks nest.
    private void SkipComment()
    {
        int startLine = line;
        position = text.LastIndexOf('\n', position) + 1;
        for (int depth = 0; ; PassLineEnd())
        {
            ReadOnlySpan<char> content = PassRestOfLine().Trim();
            depth += content is "%{" or "#{" ? 1 : depth > 0 && content is "%}" or "#}" ? -1 : 0;
            if (depth == 0)
                return;
            if (position >= text.Length)
                throw new InputException("The block comment that starts here never ends. Close it with %}.", startLine);
        }
    }

    private ReadOnlySpan<char> PassRestOfLine()
    {
        int start = position, end = text.IndexOf('\n', position);
        position = end < 0 ? text.Length : end;
        return text.AsSpan(start, position - start);
    }

    private void PassLineEnd()
    {
        position = Math.Min(position + 1, text.Length);
        line++;
    }
}
