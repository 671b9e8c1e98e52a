namespace BitfieldMapper.Tests;

/// <summary>A scan of a cluster goes on until no key can have escaped it.</summary>
[Slow]
public class ScanCoverageTests
{
    [Fact]
    public async Task Keys_are_found_whose_slots_change_owner_in_two_passes()
    {
        await using var chase = await Chase.StartAsync();

        await chase.RequireAllFoundAsync(chase.MoveAsync, chase.MoveAsync);
    }

    [Fact]
    public async Task Keys_are_found_whose_slots_leave_and_return_within_each_of_two_passes()
    {
        await using var chase = await Chase.StartAsync();

        await chase.RequireAllFoundAsync(chase.VisitAsync, chase.VisitAsync);
    }

    [Fact]
    public async Task Keys_are_found_that_escape_a_quiet_pass_on_each_side_of_a_move()
    {
        await using var chase = await Chase.StartAsync();

        await chase.RequireAllFoundAsync(chase.LeakAsync, chase.ScatterAsync, chase.LeakAsync);
    }

    [Fact]
    public async Task Keys_are_found_that_escape_a_quiet_pass_on_each_side_of_a_broken_one()
    {
        await using var chase = await Chase.StartAsync();

        await chase.RequireAllFoundAsync(LeakAndCrowdAsync, chase.InterruptAsync, chase.LeakAsync);

        async Task LeakAndCrowdAsync()
        {
            await chase.LeakAsync();
            await chase.CrowdNextPassAsync();
        }
    }
}
