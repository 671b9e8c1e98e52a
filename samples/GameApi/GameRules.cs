using BitfieldMapper;

namespace GameApi;

/// <summary>The rules that a designer can tune in configuration, without a new build.</summary>
internal sealed class GameRules
{
    public const int BattleStamina = 10;

    public GameRules(RefillRate actions, RefillRate stamina, ResetSchedule quests)
    {
        Actions = actions;
        Stamina = stamina;
        Quests = quests;

        // A step throws for a rule that the record cannot keep. That should stop the start.
        _ = new PlayerUpdate().SpendStamina(BattleStamina, Stamina).IncrementQuests(1, Quests);
    }

    public RefillRate Actions { get; }

    public RefillRate Stamina { get; }

    public ResetSchedule Quests { get; }

    /// <summary>A misspelt setting stops the start, where the binder would ignore it.</summary>
    public static GameRules From(IConfiguration configuration) =>
        configuration.GetRequiredSection("Rules").Get<GameRules>(binder => binder.ErrorOnUnknownConfiguration = true)!;
}
