using BitfieldMapper;

namespace GameApi;

/// <summary>The rules that a designer can tune in configuration, without a new build.</summary>
internal sealed class GameRules
{
    public const int BattleStamina = 10;

    public GameRules(IConfiguration rules)
    {
        Actions = rules.GetRequiredSection("Actions").Get<RefillRate>()!;
        Stamina = rules.GetRequiredSection("Stamina").Get<RefillRate>()!;
        Quests = rules.GetRequiredSection("Quests").Get<ResetSchedule>()!;

        // A step throws for a rule that the record cannot keep. That should stop the start.
        _ = new PlayerUpdate().SpendStamina(BattleStamina, Stamina).IncrementQuests(1, Quests);
    }

    public RefillRate Actions { get; }

    public RefillRate Stamina { get; }

    public ResetSchedule Quests { get; }
}
