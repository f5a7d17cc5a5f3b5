namespace RadialOpf.Formats.OpenDss;

/// <summary>In-line arithmetic, such as <c>(12.47 3 sqrt /)</c>. Angles are in degrees.</summary>
internal static class ReversePolish
{
    private const double RadiansPerDegree = Math.PI / 180;

    public static double Evaluate(string expression)
    {
        var whole = new DssValue(expression, Quoted: true);
        var stack = new Stack<double>();
        foreach (DssValue word in whole.Items())
        {
            if (DssValue.TryNumber(word.Text, out double number))
                stack.Push(number);
            else
                Apply(word.Text.ToLowerInvariant());
        }

        // A second value left over is a slip, such as a decimal comma.
        return stack.Count == 1 && double.IsFinite(stack.Peek())
            ? stack.Pop()
            : throw DssValue.Error($"({whole.Excerpt}) does not give one finite number");

        double Pop() => stack.TryPop(out double top) ? top : throw DssValue.Error($"({whole.Excerpt}) lacks an operand");

        void Apply(string operation)
        {
            if (operation == "swap")
            {
                (double top, double below) = (Pop(), Pop());
                stack.Push(top);
                stack.Push(below);
                return;
            }

            stack.Push(operation switch
            {
                "+" => Pop() + Pop(),
                "*" => Pop() * Pop(),
                "-" => Binary((y, x) => y - x),
                "/" => Binary((y, x) => y / x),
                "^" => Binary(Math.Pow),
                "atan2" => Binary(Math.Atan2) / RadiansPerDegree,
                "pi" => Math.PI,
                "sqr" => Math.Pow(Pop(), 2),
                "sqrt" => Math.Sqrt(Pop()),
                "inv" => 1 / Pop(),
                "ln" => Math.Log(Pop()),
                "log10" => Math.Log10(Pop()),
                "exp" => Math.Exp(Pop()),
                "sin" => Math.Sin(Pop() * RadiansPerDegree),
                "cos" => Math.Cos(Pop() * RadiansPerDegree),
                "tan" => Math.Tan(Pop() * RadiansPerDegree),
                "asin" => Math.Asin(Pop()) / RadiansPerDegree,
                "acos" => Math.Acos(Pop()) / RadiansPerDegree,
                "atan" => Math.Atan(Pop()) / RadiansPerDegree,
                _ => throw DssValue.Error($"({whole.Excerpt}) holds a word that is neither a number nor an operation"),
            });
        }

        double Binary(Func<double, double, double> operation)
        {
            double x = Pop();
            return operation(Pop(), x);
        }
    }
}
