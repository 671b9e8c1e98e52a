using System.Diagnostics;

namespace BitfieldMapper.Testing;

/// <summary>
/// A library that shifts one process's wall clock by the seconds in a file, while it runs. Debian's
/// server does not start under libfaketime.
/// </summary>
public static class ShiftedClock
{
    private const string Source = """
        #include <fcntl.h>
        #include <stdlib.h>
        #include <sys/mman.h>
        #include <sys/time.h>
        #include <time.h>

        static volatile long long none, *shift = &none;

        __attribute__((constructor)) static void map(void) {
          shift = mmap(0, sizeof none, PROT_READ, MAP_SHARED, open(getenv("CLOCK_SHIFT_FILE"), O_RDONLY), 0);
        }

        int gettimeofday(struct timeval *result, void *zone) {
          struct timespec now;
          clock_gettime(CLOCK_REALTIME, &now);
          result->tv_sec = now.tv_sec + *shift;
          result->tv_usec = now.tv_nsec / 1000;
          return 0;
        }

        time_t time(time_t *result) {
          struct timeval now;
          gettimeofday(&now, 0);
          return result ? *result = now.tv_sec : now.tv_sec;
        }
        """;

    private static readonly Lazy<string> Library = new(Compile);

    /// <summary>Makes a process start with the clock that a file shifts.</summary>
    public static void Preload(ProcessStartInfo start, string file)
    {
        Shift(file, TimeSpan.Zero);
        start.Environment["LD_PRELOAD"] = Library.Value;
        start.Environment["CLOCK_SHIFT_FILE"] = file;
    }

    /// <summary>Adds whole seconds to the shift, and returns the sum.</summary>
    public static TimeSpan Shift(string file, TimeSpan step)
    {
        using var handle = File.OpenHandle(file, FileMode.OpenOrCreate, FileAccess.ReadWrite);
        var bytes = new byte[sizeof(long)];
        RandomAccess.Read(handle, bytes, 0);
        var seconds = BitConverter.ToInt64(bytes) + (long)step.TotalSeconds;
        RandomAccess.Write(handle, BitConverter.GetBytes(seconds), 0);
        return TimeSpan.FromSeconds(seconds);
    }

    private static string Compile()
    {
        var library = Path.Combine(AppContext.BaseDirectory, "shifted-clock.so");
        using var compiler = Process.Start(
            new ProcessStartInfo("cc", ["-shared", "-fPIC", "-x", "c", "-", "-o", library])
            {
                RedirectStandardInput = true,
            }
        )!;
        compiler.StandardInput.Write(Source);
        compiler.StandardInput.Close();
        compiler.WaitForExit();
        return compiler.ExitCode == 0 ? library : throw new InvalidOperationException("cc could not build the clock.");
    }
}
