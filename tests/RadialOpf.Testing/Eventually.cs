namespace RadialOpf.Testing;

public static class Eventually
{
    /// <summary>Polls until a condition holds. The limit only stops a hung test; it is no measure of speed.</summary>
    public static async Task HoldsAsync(Func<Task<bool>> condition, string what)
    {
        for (DateTime end = DateTime.UtcNow.AddMinutes(3); !await condition(); await Task.Delay(20))
        {
            if (DateTime.UtcNow > end)
                throw new TimeoutException($"Gave up waiting until {what}.");
        }
    }

    /// <inheritdoc cref="HoldsAsync(Func{Task{bool}}, string)"/>
    public static Task HoldsAsync(Func<bool> condition, string what) => HoldsAsync(() => Task.FromResult(condition()), what);
}
