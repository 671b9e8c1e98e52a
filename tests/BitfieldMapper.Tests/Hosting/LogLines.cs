using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;

namespace BitfieldMapper.Tests;

/// <summary>All that a host has logged.</summary>
internal sealed class LogLines : ConcurrentQueue<(LogLevel Level, string Text)>, ILoggerProvider, ILogger
{
    public string[] Problems => [.. this.Where(line => line.Level >= LogLevel.Warning).Select(line => line.Text)];

    public ILogger CreateLogger(string categoryName) => this;

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public bool IsEnabled(LogLevel logLevel) => true;

    public void Log<TState>(
        LogLevel logLevel,
        EventId eventId,
        TState state,
        Exception? exception,
        Func<TState, Exception?, string> formatter
    ) => Enqueue((logLevel, formatter(state, exception)));

    public void Dispose() { }
}
