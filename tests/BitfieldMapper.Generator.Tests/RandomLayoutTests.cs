using System.Text;
using StackExchange.Redis;

namespace BitfieldMapper.Generator.Tests;

public class RandomLayoutTests
{
    private const int Layouts = 150;

    private static readonly (string Name, bool Signed, int Width)[] Integers =
    [
        ("byte", false, 8),
        ("sbyte", true, 8),
        ("ushort", false, 16),
        ("short", true, 16),
        ("uint", false, 32),
        ("int", true, 32),
        ("ulong", false, 64),
        ("long", true, 64),
    ];

    [Fact]
    public async Task The_generated_codec_the_engine_and_Redis_agree()
    {
        var random = new Random(5);
        var source = new StringBuilder("using BitfieldMapper; using System.Linq;\n");
        var layouts = Enumerable
            .Range(0, Layouts)
            .Select(number => Declare(number, random, source))
            .ToList();
        var assembly = Compiled.From(source.ToString()).Load();

        await using var shared = await SharedRedis.StartAsync();
        var redis = shared.Connection.GetDatabase();
        for (var round = 0; round < Layouts * 10; round++)
        {
            var cells = layouts[round % Layouts];
            var key = shared.NewPrefix();
            var values = cells.ConvertAll(cell =>
                random.Next(4) switch
                {
                    0 => cell.Type.MinValue,
                    1 => cell.Type.MaxValue,
                    _ => random.NextInt64(cell.Type.MinValue, cell.Type.MaxValue),
                }
            );
            var sets = string.Join(
                ' ',
                cells.Select(
                    (cell, i) =>
                        FormattableString.Invariant($"SET {cell.Type} {cell.Offset} {values[i]}")
                )
            );
            await redis.ExecuteAsync("BITFIELD", [(RedisKey)key, .. sets.Split(' ')]);
            var stored = (byte[])(await redis.StringGetAsync(key))!;
            var engine = new BitString();
            engine.Execute(BitfieldCommand.Parse(sets));

            Assert.Equal(stored, engine.ToArray());
            Assert.Equal(stored, Call<byte[]>("Encode", values.ToArray()));

            // Noise in the gaps, and a value that is too short or too long.
            var noise = new byte[random.Next(1, stored.Length + 3)];
            random.NextBytes(noise);
            await redis.StringSetAsync(key, noise);
            var read = (long[])
                (
                    await redis.ExecuteAsync(
                        "BITFIELD_RO",
                        [
                            (RedisKey)key,
                            .. cells.SelectMany(cell =>
                                new object[] { "GET", $"{cell.Type}", cell.Offset }
                            ),
                        ]
                    )
                )!;
            Assert.Equal(read, Call<long[]>("Decode", noise));

            T Call<T>(string method, object argument) =>
                (T)
                    assembly
                        .GetType($"Check{round % Layouts}")!
                        .GetMethod(method)!
                        .Invoke(null, [argument])!;
        }
    }

    private static List<(BitfieldType Type, long Offset)> Declare(
        int number,
        Random random,
        StringBuilder source
    )
    {
        var cells = new List<(BitfieldType Type, long Offset)>();
        var members = new List<(string Declaration, string Make, string Read)>();
        long end = 0;
        for (var count = random.Next(1, 10); count > 0; count--)
        {
            var signed = random.Next(2) == 0;
            BitfieldType type =
                random.Next(8) == 0
                    ? "u1"
                    : $"{(signed ? 'i' : 'u')}{random.Next(1, signed ? 65 : 64)}";
            var holders = Array.FindAll(Integers, integer =>
                integer.Signed
                    ? integer.Width >= type.Width + (type.IsSigned ? 0 : 1)
                    : !type.IsSigned && integer.Width >= type.Width
            );
            var name = $"F{count}";
            var element = holders[random.Next(holders.Length)].Name;
            var first = cells.Count;
            var length = random.Next(6) == 0 ? random.Next(1, 6) : 0;
            var indexed = random.Next(4) == 0;
            var offset = end + (random.Next(3) == 0 ? random.Next(70) : 0);
            offset = indexed ? (offset + type.Width - 1) / type.Width * type.Width : offset;
            cells.AddRange(
                Enumerable
                    .Range(0, Math.Max(length, 1))
                    .Select(i => (type, offset + (i * type.Width)))
            );
            end = cells[^1].Offset + type.Width;

            var bits =
                $"Bits(\"{type}\", {(indexed ? $"\"#{offset / type.Width}\"" : $"{offset}")}";
            members.Add(
                (length, type.ToString(), random.Next(5)) switch
                {
                    (> 0, _, _) => (
                        $"[{bits}, Length = {length})] {element}[] {name}",
                        $"[.. v.Skip({first}).Take({length}).Select(x => ({element})x)]",
                        $".. r.{name}.Select(x => (long)x)"
                    ),
                    (_, "u1", _) => (
                        $"[{bits})] bool {name}",
                        $"v[{first}] == 1",
                        $"r.{name} ? 1 : 0"
                    ),
                    (_, _, 0) => (
                        $"[{bits})] Of_{element} {name}",
                        $"(Of_{element})v[{first}]",
                        $"(long)r.{name}"
                    ),
                    _ => (
                        $"[{bits})] {element} {name}",
                        $"({element})v[{first}]",
                        $"(long)r.{name}"
                    ),
                }
            );
        }

        // Declaring in another order must not move anything.
        var declared = members.OrderBy(_ => random.Next()).ToList();
        source.AppendLine(
            number > 0
                ? ""
                : string.Concat(
                    Integers.Select(integer => $"enum Of_{integer.Name} : {integer.Name} {{ }}")
                )
        );
        source.AppendLine(
            System.Globalization.CultureInfo.InvariantCulture,
            $$"""
            [BitfieldRecord("r{{number}}:{id}")] record {{(
                number % 2 == 0 ? "struct" : ""
            )}} R{{number}}({{string.Join(", ", declared.Select(member => member.Declaration))}});
            static class Check{{number}}
            {
                public static byte[] Encode(long[] v) => R{{number}}Codec.Encode(new({{string.Join(
                ", ",
                declared.Select(member => member.Make)
            )}}));
                public static long[] Decode(byte[] bytes) { var r = R{{number}}Codec.Decode(bytes); return [{{string.Join(
                ", ",
                members.Select(member => member.Read)
            )}}]; }
            }
            """
        );
        return cells;
    }
}
