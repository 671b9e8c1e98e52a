using System.Numerics;
using System.Runtime.InteropServices;

namespace BitfieldMapper;

/// <summary>Ids in rising order, which can be found by index and the reverse.</summary>
internal abstract class IdList
{
    public abstract RecordId this[int index] { get; }

    public static IdList For(Placement placement) => placement.GivesOwnKey ? new Any() : new Dense();

    /// <summary>Adds the ids at some indexes of a page.</summary>
    public abstract void Add(in RecordPage page, ReadOnlySpan<int> indexes);

    /// <summary>Negative for an unknown id.</summary>
    public abstract int IndexOf(RecordId id);

    public abstract void Trim();

    private sealed class Any : IdList
    {
        private readonly List<RecordId> _ids = [];

        public override RecordId this[int index] => _ids[index];

        public override void Add(in RecordPage page, ReadOnlySpan<int> indexes)
        {
            foreach (var index in indexes)
            {
                _ids.Add(page.IdOf(index));
            }
        }

        public override int IndexOf(RecordId id) => _ids.BinarySearch(id, RecordId.Order);

        public override void Trim() => _ids.TrimExcess();
    }

    /// <summary>A bit for each id, in the words of 64 that have any.</summary>
    private sealed class Dense : IdList
    {
        private readonly List<long> _wordNumbers = [];
        private readonly List<ulong> _words = [];
        private readonly List<int> _firstIndexes = [];
        private int _count;

        public override RecordId this[int index]
        {
            get
            {
                var place = WordWith(index);
                var word = _words[place];
                var skipped = index - _firstIndexes[place];
                return (_wordNumbers[place] * 64) + (word == ulong.MaxValue ? skipped : BitAfter(word, skipped));
            }
        }

        public override void Add(in RecordPage page, ReadOnlySpan<int> indexes)
        {
            var firstId = (long)page.IdOf(0);
            for (var i = 0; i < indexes.Length; )
            {
                var wordNumber = (firstId + indexes[i]) >> 6;
                var word = 0UL;
                for (; i < indexes.Length && (firstId + indexes[i]) >> 6 == wordNumber; i++)
                {
                    word |= BitOf(firstId + indexes[i]);
                }

                AddWord(wordNumber, word);
            }
        }

        public override int IndexOf(RecordId id)
        {
            var place = id.TryGetInt64(out var number) && number >= 0 && _count > 0 ? PlaceOf(number >> 6) : -1;
            if (place < 0 || (_words[place] & BitOf(number)) == 0)
            {
                return -1;
            }

            return _firstIndexes[place] + BitOperations.PopCount(_words[place] & (BitOf(number) - 1));
        }

        public override void Trim()
        {
            _wordNumbers.TrimExcess();
            _words.TrimExcess();
            _firstIndexes.TrimExcess();
        }

        private static ulong BitOf(long number) => 1UL << (int)(number & 63);

        private static int BitAfter(ulong word, int skipped)
        {
            for (var i = 0; i < skipped; i++)
            {
                word &= word - 1;
            }

            return BitOperations.TrailingZeroCount(word);
        }

        // A word can lie across two pages.
        private void AddWord(long wordNumber, ulong word)
        {
            if (_count == 0 || _wordNumbers[^1] != wordNumber)
            {
                _wordNumbers.Add(wordNumber);
                _words.Add(0);
                _firstIndexes.Add(_count);
            }

            _words[^1] |= word;
            _count += BitOperations.PopCount(word);
        }

        // Without gaps, the first guess is right.
        private int PlaceOf(long wordNumber)
        {
            var guess = wordNumber - _wordNumbers[0];
            var isRight = (ulong)guess < (ulong)_wordNumbers.Count && _wordNumbers[(int)guess] == wordNumber;
            return isRight ? (int)guess : _wordNumbers.BinarySearch(wordNumber);
        }

        // A word has at most 64 ids, so the index lies in the guessed one or a later one.
        private int WordWith(int index)
        {
            var guess = index >> 6;
            var later = CollectionsMarshal.AsSpan(_firstIndexes)[(guess + 1)..];
            if (later.IsEmpty || later[0] > index)
            {
                return guess;
            }

            var found = later.BinarySearch(index);
            return guess + (found >= 0 ? found + 1 : ~found);
        }
    }
}
