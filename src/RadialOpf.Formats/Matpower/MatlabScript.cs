using RadialOpf.Core;

namespace RadialOpf.Formats.Matpower;

/// <summary>
/// Runs the statements of a case file: assignments, and MATPOWER's definitions of column names. Nothing else runs.
/// </summary>
internal sealed class MatlabScript
{
    private const int MaxVariables = 10_000;
    private static readonly string[] Keywords = ["if", "for", "while", "switch", "try", "parfor", "global", "persistent"];
    private readonly Dictionary<string, MatlabValue> variables = new(StringComparer.Ordinal);
    private readonly MatrixAlgebra algebra = new();
    private readonly MatlabLexer lexer;
    private readonly MatlabExpressions expressions;
    private List<string>? outputs;

    private MatlabScript(string text)
    {
        lexer = new MatlabLexer(text);
        expressions = new MatlabExpressions(lexer, variables, algebra);
    }

    /// <summary>The fields of the case: of the struct that the function returns, or its outputs in a version 1 file.</summary>
    public static Dictionary<string, MatlabValue> Run(string text)
    {
        var script = new MatlabScript(text);
        script.RunStatements();
        if (script.outputs is { Count: > 1 } names)
            return script.variables.Where(variable => names.Contains(variable.Key)).ToDictionary();
        string prefix = (script.outputs?[0] ?? "mpc") + ".";
        return script.variables.Where(variable => variable.Key.StartsWith(prefix, StringComparison.Ordinal))
            .ToDictionary(variable => variable.Key[prefix.Length..], variable => variable.Value);
    }

    private bool AtScriptEnd =>
        lexer.Current is { Kind: TokenKind.FileEnd } or { Kind: TokenKind.Name, Text: "return" or "end" or "endfunction" };

    private bool AtStatementEnd => lexer.Current.Kind is TokenKind.LineEnd or TokenKind.FileEnd || lexer.At(";") || lexer.At(",");

    private void RunStatements()
    {
        while (!AtScriptEnd)
        {
            if (!AtStatementEnd)
                RunStatement();
            if (!AtStatementEnd)
                throw lexer.Unexpected("the end of the statement");
            lexer.Next();
        }
    }

    private void RunStatement()
    {
        int line = lexer.Current.Line;
        if (lexer.At("["))
        {
            DefineColumns(NameList(), line);
            return;
        }
        string name = ExpectName();
        if (name == "function" && outputs is null && variables.Count == 0)
        {
            ReadSignature();
        }
        else if (name == "define_constants")
        {
            foreach (var (column, value) in MatpowerColumns.ByFunction.Values.SelectMany(columns => columns))
                Store(column, Matrix.Scalar(value, line), line);
        }
        else if (lexer.At("(") && variables.GetValueOrDefault(name) is Matrix target)
        {
            List<Matrix?> subscripts = expressions.Arguments(target);
            lexer.Expect("=");
            variables[name] = algebra.Assign(target, subscripts, expressions.Numbers(EvaluateCopy(line)), line);
        }
        else if (!Keywords.Contains(name) && lexer.Accept("="))
        {
            Store(name, EvaluateCopy(line), line);
        }
        else
        {
            throw MatlabLexer.CannotEvaluate($"'{name}' is not supported here, as only assignments are run", line);
        }
    }

    // Subscripted assignment writes in place, so no two variables may share their cells.
    private MatlabValue EvaluateCopy(int line)
    {
        MatlabValue value = expressions.Evaluate();
        return value is Matrix matrix ? algebra.Map(matrix, cell => cell, line) : value;
    }

    private void Store(string name, MatlabValue value, int line)
    {
        if (variables.Count >= MaxVariables)
        {
            throw new InputException(
                $"The case has more than {MaxVariables:N0} variables, which is the limit. Write it with savecase.", line);
        }
        if (name == (outputs is [var only] ? only : "mpc"))
            throw MatlabLexer.CannotEvaluate($"'{name}' as a whole cannot be assigned, only its fields", line);
        variables[name] = value;
    }

    private void ReadSignature()
    {
        outputs = lexer.At("[") ? NameList() : [ExpectName()];
        lexer.Expect("=");
        // A case named after its file often has a name that MATLAB tolerates only because it ignores it.
        while (!AtStatementEnd)
            lexer.Next();
    }

    private void DefineColumns(List<string> names, int line)
    {
        lexer.Expect("=");
        string function = ExpectName();
        if (!MatpowerColumns.ByFunction.TryGetValue(function, out var columns) || names.Count > columns.Length)
        {
            throw MatlabLexer.CannotEvaluate(
                $"'{function}' is not one of {string.Join(", ", MatpowerColumns.ByFunction.Keys)}, or has fewer outputs", line);
        }
        if (lexer.Accept("("))
            lexer.Expect(")");
        foreach (var (name, column) in names.Zip(columns))
            Store(name, Matrix.Scalar(column.Value, line), line);
    }

    private List<string> NameList()
    {
        lexer.Expect("[");
        var names = new List<string>();
        do
        {
            names.Add(lexer.Accept("~") ? "~" : ExpectName());
            lexer.Accept(",");
        }
        while (names.Count < MaxVariables && !lexer.Accept("]"));
        return names;
    }

    private string ExpectName() => lexer.Current.Kind == TokenKind.Name ? lexer.Next().Text : throw lexer.Unexpected("a name");
}
