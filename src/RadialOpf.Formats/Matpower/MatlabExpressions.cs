using RadialOpf.Core;

namespace RadialOpf.Formats.Matpower;

/// <summary>Evaluates MATLAB expressions as it parses them, by recursive descent with MATLAB's precedence.</summary>
internal sealed class MatlabExpressions(MatlabLexer lexer, Dictionary<string, MatlabValue> variables, MatrixAlgebra algebra)
{
    private const int MaxDepth = 40;
    private const int MaxItems = 500_000;

    private static readonly Dictionary<string, double> Constants = new(StringComparer.Ordinal)
    {
        ["pi"] = Math.PI,
        ["Inf"] = double.PositiveInfinity,
        ["inf"] = double.PositiveInfinity,
        ["NaN"] = double.NaN,
        ["nan"] = double.NaN,
        ["eps"] = Math.ScaleB(1, -52),
    };

    private static readonly Dictionary<string, Func<double, double>> Functions = new(StringComparer.Ordinal)
    {
        ["sqrt"] = Math.Sqrt,
        ["abs"] = Math.Abs,
        ["exp"] = Math.Exp,
        ["log"] = Math.Log,
        ["log10"] = Math.Log10,
        ["sin"] = Math.Sin,
        ["cos"] = Math.Cos,
        ["tan"] = Math.Tan,
        ["asin"] = Math.Asin,
        ["acos"] = Math.Acos,
        ["atan"] = Math.Atan,
        ["floor"] = Math.Floor,
        ["ceil"] = Math.Ceiling,
        ["round"] = x => Math.Round(x, MidpointRounding.AwayFromZero),
    };

    private int depth;
    private bool inBrackets;
    private int? endValue;
    private bool usedEnd;

    public MatlabValue Evaluate()
    {
        if (++depth > MaxDepth)
            throw MatlabLexer.CannotEvaluate($"brackets nest deeper than {MaxDepth}", lexer.Current.Line);
        MatlabValue value = Sum();
        if (lexer.Accept(":"))
        {
            int line = lexer.Current.Line;
            double first = Scalar(value), second = Scalar(Sum());
            value = lexer.Accept(":") ? algebra.Range(first, second, Scalar(Sum()), line) : algebra.Range(first, 1, second, line);
        }
        depth--;
        return value;
    }

    /// <summary>A list in parentheses. A bare colon is null, and "end" is the size of <paramref name="indexed"/>.</summary>
    public List<Matrix?> Arguments(Matrix? indexed)
    {
        var (outerBrackets, outerEnd) = (inBrackets, endValue);
        inBrackets = false;
        lexer.Expect("(");
        var arguments = new List<Matrix?>();
        do
        {
            if (indexed is not null)
                endValue = arguments.Count == 0 ? indexed.Rows : indexed.Columns;
            arguments.Add(indexed is not null && lexer.Accept(":") ? null : Numbers(Evaluate()));
        }
        while (arguments.Count < 2 && lexer.Accept(","));
        lexer.Expect(")");
        // Alone, "end" would mean the last cell, and the row count was used before that could be known.
        if (arguments.Count == 1 && indexed is { Columns: > 1 } && usedEnd)
            throw MatlabLexer.CannotEvaluate("'end' needs both a row and a column subscript", lexer.Current.Line);
        (inBrackets, endValue, usedEnd) = (outerBrackets, outerEnd, usedEnd && outerEnd is not null);
        return arguments;
    }

    public Matrix Numbers(MatlabValue value) =>
        value as Matrix ?? throw MatlabLexer.CannotEvaluate("text stands where numbers should be", lexer.Current.Line);

    private double Scalar(MatlabValue value) => value is Matrix { IsScalar: true } matrix
        ? matrix.Cells[0]
        : throw MatlabLexer.CannotEvaluate("a single number is needed", lexer.Current.Line);

    private MatlabValue Sum()
    {
        MatlabValue value = Product();
        while ((lexer.At("+") || lexer.At("-")) && !(inBrackets && lexer.Current is { SpaceBefore: true, SpaceAfter: false }))
            value = Combine(value, lexer.Next(), Product());
        return value;
    }

    private MatlabValue Product()
    {
        MatlabValue value = Signed(isExponent: false);
        while (lexer.Current is { Kind: TokenKind.Symbol, Text: "*" or "/" or ".*" or "./" })
            value = Combine(value, lexer.Next(), Signed(isExponent: false));
        return value;
    }

    private MatlabValue Signed(bool isExponent)
    {
        int line = lexer.Current.Line;
        bool negative = false;
        while (lexer.At("+") || lexer.At("-"))
            negative ^= lexer.Next().Text == "-";
        MatlabValue value = isExponent ? Primary() : Power();
        return negative ? algebra.Map(Numbers(value), x => -x, line) : value;
    }

    private MatlabValue Power()
    {
        MatlabValue value = Primary();
        while (lexer.Current is { Kind: TokenKind.Symbol, Text: "^" or ".^" or "'" })
        {
            Token symbol = lexer.Next();
            value = symbol.Text == "'"
                ? algebra.Transpose(Numbers(value), symbol.Line)
                : Combine(value, symbol, Signed(isExponent: true));
        }
        return value;
    }

    private Matrix Combine(MatlabValue left, Token symbol, MatlabValue right) =>
        algebra.Combine(symbol.Text, Numbers(left), Numbers(right), symbol.Line);

    private MatlabValue Primary()
    {
        int line = lexer.Current.Line;
        return lexer.Current switch
        {
            { Kind: TokenKind.Number } => Matrix.Scalar(lexer.Next().Number, line),
            { Kind: TokenKind.Text } => new MatlabText(lexer.Next().Text, line),
            { Kind: TokenKind.Name } => Named(lexer.Next().Text, line),
            { Text: "(" } => Arguments(null) is [{ } value]
                ? value
                : throw MatlabLexer.CannotEvaluate("a comma is misplaced", line),
            { Text: "[" } => Literal("]"),
            { Text: "{" } => Literal("}"),
            _ => throw lexer.Unexpected("a value"),
        };
    }

    private MatlabValue Named(string name, int line)
    {
        bool called = lexer.At("(") && !(inBrackets && lexer.Current.SpaceBefore);
        if (variables.TryGetValue(name, out MatlabValue? value))
            return called ? algebra.Select(Numbers(value), Arguments(Numbers(value)), line) : value;
        if (name == "end" && endValue is { } end)
        {
            usedEnd = true;
            return Matrix.Scalar(end, line);
        }
        if (Constants.TryGetValue(name, out double constant))
            return Matrix.Scalar(constant, line);
        if (called && (Functions.ContainsKey(name) || name is "zeros" or "ones" or "size"))
            return Call(name, Arguments(null), line);
        throw MatlabLexer.CannotEvaluate($"'{name}' is neither a variable nor a supported function", line);
    }

    private Matrix Call(string name, List<Matrix?> arguments, int line)
    {
        double Count(Matrix size) => Scalar(size) is >= 0 and var count && double.IsInteger(count)
            ? count
            : throw BadCall(name, line);
        return (name, arguments) switch
        {
            ("zeros" or "ones", [{ } rows, { } columns]) =>
                algebra.Create(Count(rows), Count(columns), line, (_, _) => name == "ones" ? 1 : 0),
            ("size", [{ } matrix, { Cells: [1] }]) => Matrix.Scalar(matrix.Rows, line),
            ("size", [{ } matrix, { Cells: [2] }]) => Matrix.Scalar(matrix.Columns, line),
            (_, [{ } matrix]) when Functions.TryGetValue(name, out Func<double, double>? function) =>
                algebra.Map(matrix, function, line),
            _ => throw BadCall(name, line),
        };
    }

    private static InputException BadCall(string name, int line) =>
        MatlabLexer.CannotEvaluate($"'{name}' is not supported with these arguments", line);

    private MatlabValue Literal(string closing)
    {
        bool outerBrackets = inBrackets;
        inBrackets = true;
        int line = lexer.Next().Line;
        var rows = new List<Matrix>();
        while (!lexer.Accept(closing))
        {
            if (lexer.Current.Kind == TokenKind.FileEnd)
                throw new InputException($"The bracket that opens here is never closed. Add the '{closing}'.", line);
            if (lexer.Current.Kind == TokenKind.LineEnd || lexer.At(";"))
                lexer.Next();
            else if (Row(closing) is { } row)
                rows.Add(row);
            if (rows.Count > MaxItems)
                throw MatlabLexer.CannotEvaluate($"a matrix has more than {MaxItems:N0} rows", line);
        }
        inBrackets = outerBrackets;
        return closing == "]" ? algebra.Below(rows, line) : new MatlabCells(line);
    }

    private Matrix? Row(string closing)
    {
        int line = lexer.Current.Line;
        var blocks = new List<Matrix>();
        bool AtRowEnd() => lexer.Current.Kind is TokenKind.LineEnd or TokenKind.FileEnd || lexer.At(";") || lexer.At(closing);
        while (!AtRowEnd())
        {
            MatlabValue value = Evaluate();
            algebra.Charge(1, line);
            if (closing == "]" && Numbers(value) is { IsEmpty: false } block)
                blocks.Add(block);
            if (blocks.Count > MaxItems)
                throw MatlabLexer.CannotEvaluate($"a row has more than {MaxItems:N0} cells", line);
            if (!lexer.Accept(",") && !lexer.Current.SpaceBefore && !AtRowEnd())
                throw lexer.Unexpected("a space or a comma");
        }
        return blocks.Count == 0 ? null : algebra.Beside(blocks, line);
    }
}
