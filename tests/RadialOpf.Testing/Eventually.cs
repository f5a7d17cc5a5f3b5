namespace RadialOpf.Testing;

public static class Eventually
{
    /// <summary>Polls until a condition holds. The limit only stops a hung test; it is no measure of speed.</summary>
    public static async Task HoldsAsync(Func<Task<bool>> condition, string what)
    {
        for (long started = TimeProvider.System.GetTimestamp(); !await condition(); await Task.Delay(20))
        {
            if (TimeProvider.System.GetElapsedTime(started) > TimeSpan.FromMinutes(3))
                throw new TimeoutException($"Gave up waiting until {what}.");
        }
    }

    /// <inheritdoc cref="HoldsAsync(Func{Task{bool}}, string)"/>
    public static Task HoldsAsync(Func<bool> condition, string what) => HoldsAsync(() => Task.FromResult(condition()), what);
}
