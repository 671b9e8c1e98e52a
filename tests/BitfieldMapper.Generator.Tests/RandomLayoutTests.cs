using System.Text;
using StackExchange.Redis;

namespace BitfieldMapper.Generator.Tests;

[Slow]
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
        var layouts = Enumerable.Range(0, Layouts).Select(number => Declare(number, random, source)).ToList();
        var assembly = Compiled.From(source.ToString()).Load();

        await using var shared = await SharedRedis.StartAsync();
        var redis = shared.Connection.GetDatabase();
        for (var round = 0; round < Layouts * 10; round++)
        {
            var cells = layouts[round % Layouts];
            var key = shared.NewPrefix();
            var values = cells.ConvertAll(cell => cell.Sample(random));
            var sets = string.Join(' ', cells.SelectMany((cell, i) => cell.Sets(values[i])));
            await redis.ExecuteAsync("BITFIELD", [(RedisKey)key, .. sets.Split(' ')]);
            var stored = (byte[])(await redis.StringGetAsync(key))!;
            var engine = new BitString();
            engine.Execute(BitfieldCommand.Parse(sets));

            Assert.Equal(stored, engine.ToArray());
            Assert.Equal(stored, Call<byte[]>("Encode", values.ToArray()));
            Assert.Equal(values, Call<long[]>("Decode", stored));

            // Noise in the gaps, and a value that is too short or too long.
            var noise = new byte[random.Next(1, stored.Length + 3)];
            random.NextBytes(noise);
            await redis.StringSetAsync(key, noise);
            var read = (long[])
                (await redis.ExecuteAsync("BITFIELD_RO", [(RedisKey)key, .. cells.SelectMany(cell => cell.Gets())]))!;
            var expected = read.Chunk(2).Select(pair => pair[0] == 0 ? pair[1] : pair[0]);
            Assert.Equal(expected, Call<long[]>("Decode", noise));

            T Call<T>(string method, object argument) =>
                (T)assembly.GetType($"Check{round % Layouts}")!.GetMethod(method)!.Invoke(null, [argument])!;
        }
    }

    private static List<Cell> Declare(int number, Random random, StringBuilder source)
    {
        var cells = new List<Cell>();
        var members = new List<(string Declaration, string Make, string Read)>();
        long end = 0;
        for (var count = random.Next(1, 10); count > 0; count--)
        {
            var signed = random.Next(2) == 0;
            BitfieldType type =
                random.Next(8) == 0 ? "u1" : $"{(signed ? 'i' : 'u')}{random.Next(1, signed ? 65 : 64)}";
            var holders = Array.FindAll(Integers, integer =>
                integer.Signed
                    ? integer.Width >= type.Width + (type.IsSigned ? 0 : 1)
                    : !type.IsSigned && integer.Width >= type.Width
            );
            var name = $"F{count}";
            var element = holders[random.Next(holders.Length)].Name;
            var first = cells.Count;
            var length = random.Next(6) == 0 ? random.Next(1, 6) : 0;
            var moves = number % 3 > 0 && random.Next(3) == 0;
            var hasStarted = random.Next(2) == 0;
            var oldType = Narrower(type, random);
            var oldLength = length == 0 ? 0 : random.Next(1, length + 1);
            var oldIsFirst = random.Next(2) == 0;
            var old = moves && oldIsFirst ? Take(oldType, oldLength) : null;
            var place = Take(type, length);
            old ??= moves ? Take(oldType, oldLength) : null;
            cells.AddRange(
                place.Elements.Select((bits, i) => new Cell(bits, old?.Elements.ElementAtOrDefault(i), hasStarted))
            );

            var bits = (old, hasStarted) switch
            {
                (null, _) => $"Bits({place})",
                (_, false) => $"Bits({old}), MovingTo({place})",
                (_, true) => $"Bits({place}), MovedFrom({old})",
            };
            members.Add(
                (length, type.ToString(), random.Next(5)) switch
                {
                    (> 0, _, _) => (
                        $"[{bits}] {element}[] {name}",
                        $"[.. v.Skip({first}).Take({length}).Select(x => ({element})x)]",
                        $".. r.{name}.Select(x => (long)x)"
                    ),
                    (_, "u1", _) => ($"[{bits}] bool {name}", $"v[{first}] == 1", $"r.{name} ? 1 : 0"),
                    (_, _, 0) => ($"[{bits}] Of_{element} {name}", $"(Of_{element})v[{first}]", $"(long)r.{name}"),
                    _ => ($"[{bits}] {element} {name}", $"({element})v[{first}]", $"(long)r.{name}"),
                }
            );
        }

        // Declaring in another order must not move anything.
        var declared = members.OrderBy(_ => random.Next()).ToList();
        source.AppendLine(
            number > 0
                ? ""
                : string.Concat(Integers.Select(integer => $"enum Of_{integer.Name} : {integer.Name} {{ }}"))
        );
        source.AppendLine(
            System.Globalization.CultureInfo.InvariantCulture,
            $$"""
            [BitfieldRecord("r{{number}}:{id}")] record {{(
                number % 2 == 0 ? "struct" : ""
            )}} R{{number}}({{string.Join(", ", declared.Select(member => member.Declaration))}});
            static class Check{{number}}
            {
                public static byte[] Encode(long[] v)
                {
                    var dirty = Enumerable.Repeat((byte)255, R{{number}}Codec.Size).ToArray();
                    R{{number}}Codec.Encode(new({{string.Join(", ", declared.Select(member => member.Make))}}), dirty);
                    return dirty;
                }
                public static long[] Decode(byte[] bytes) { var r = R{{number}}Codec.Decode(bytes); return [{{string.Join(
                ", ",
                members.Select(member => member.Read)
            )}}]; }
            }
            """
        );
        return cells;

        Place Take(BitfieldType type, int length)
        {
            var indexed = random.Next(4) == 0;
            var offset = end + (random.Next(3) == 0 ? random.Next(70) : 0);
            offset = indexed ? (offset + type.Width - 1) / type.Width * type.Width : offset;
            end = offset + (Math.Max(length, 1) * type.Width);
            return new(type, offset, indexed, length);
        }
    }

    private static BitfieldType Narrower(BitfieldType type, Random random)
    {
        var width = random.Next(1, type.Width + 1);
        var signed = type.IsSigned && (width == type.Width || random.Next(2) == 0);
        return $"{(signed ? 'i' : 'u')}{width}";
    }

    /// <summary>The arguments of an attribute. A single value has the length 0.</summary>
    private sealed record Place(BitfieldType Type, long Offset, bool IsIndexed, int Length)
    {
        public IEnumerable<Element> Elements =>
            Enumerable.Range(0, Math.Max(Length, 1)).Select(i => new Element(Type, Offset + (i * Type.Width)));

        public override string ToString()
        {
            var offset = IsIndexed ? $"\"#{Offset / Type.Width}\"" : $"{Offset}";
            return $"\"{Type}\", {offset}{(Length > 0 ? $", Length = {Length}" : "")}";
        }
    }

    private sealed record Element(BitfieldType Type, long Offset)
    {
        public string Set(long value) => FormattableString.Invariant($"SET {Type} {Offset} {value}");

        public object[] Get() => ["GET", $"{Type}", Offset];
    }

    /// <summary>The reference for one value, which has an old place while it moves.</summary>
    private sealed record Cell(Element Bits, Element? Old, bool HasStarted)
    {
        public long Sample(Random random)
        {
            var type = Old is not null && random.Next(2) == 0 ? Old.Type : Bits.Type;
            return random.Next(4) switch
            {
                0 => type.MinValue,
                1 => type.MaxValue,
                _ => random.NextInt64(type.MinValue, type.MaxValue),
            };
        }

        public string[] Sets(long value)
        {
            if (Old is null)
            {
                return [Bits.Set(value)];
            }

            var stays = !HasStarted && Old.Type.MinValue <= value && value <= Old.Type.MaxValue;
            return stays ? [Old.Set(value), Bits.Set(0)] : [Old.Set(0), Bits.Set(value)];
        }

        /// <summary>The new place, and then the one that counts if that is zero.</summary>
        public object[] Gets() => [.. Bits.Get(), .. (Old ?? Bits).Get()];
    }
}
