namespace BitfieldMapper.Benchmarks;

/// <summary>Three different items: two that crafting uses up, and one that it makes. A purchase buys the last.</summary>
internal readonly record struct Recipe(int First, int Second, int Made)
{
    public static Recipe[] Draw(int count, int items)
    {
        var random = new Random(1);
        var recipes = new List<Recipe>();
        while (recipes.Count < count)
        {
            var (first, second, made) = (random.Next(items), random.Next(items), random.Next(items));
            if (first != second && second != made && made != first)
            {
                recipes.Add(new(first, second, made));
            }
        }

        return [.. recipes];
    }
}
