using System.Runtime.CompilerServices;
using ClosureCore.Numerics;

namespace ClosureCore.Statistics;

/// <summary>A stretch of time in which the first of two sets was the one last visited.</summary>
/// <param name="Member">The path that it belongs to.</param>
/// <param name="Duration">How much of it was seen.</param>
/// <param name="IsEntered">Whether its start was seen: an arrival from the second set.</param>
/// <param name="IsPassage">Whether its end was seen: an arrival in the second set.</param>
internal readonly record struct Spell(int Member, double Duration, bool IsEntered, bool IsPassage);

/// <summary>
/// Cuts one path into spells. A path belongs to the set that it visited last, so an excursion that turns back between the
/// sets is no passage (E and Vanden-Eijnden 2010, Annu. Rev. Phys. Chem. 61).
/// </summary>
/// <param name="spells">Receives each spell when it ends.</param>
/// <param name="member">The number of the path.</param>
internal sealed class SpellCounter(List<Spell> spells, int member)
{
    private bool _isEntered;
    private double _start;

    /// <summary>Whether the first set was visited last.</summary>
    public bool IsWaiting { get; private set; }

    /// <summary>Whether the second was.</summary>
    public bool HasArrived { get; private set; }

    /// <summary>Sees where the path is at some time, and tells whether that completes a passage.</summary>
    [MethodImpl(Lanes.Inline)]
    public bool See(double time, bool isInFirst, bool isInSecond)
    {
        if (isInSecond)
        {
            bool passes = IsWaiting;
            End(time, isPassage: true);
            HasArrived = true;
            return passes;
        }

        if (isInFirst && !IsWaiting)
        {
            (_start, _isEntered, IsWaiting, HasArrived) = (time, HasArrived, true, false);
        }

        return false;
    }

    /// <summary>The spell that is under way at a time, as if it were cut off there.</summary>
    public Spell[] UnderWay(double time) => IsWaiting ? [new(member, time - _start, _isEntered, IsPassage: false)] : [];

    /// <summary>Loses sight of the path, at the end of a record or at a gap.</summary>
    public void Cut(double time)
    {
        End(time, isPassage: false);
        HasArrived = false;
    }

    private void End(double time, bool isPassage)
    {
        if (IsWaiting)
        {
            spells.Add(new(member, time - _start, _isEntered, isPassage));
            IsWaiting = false;
        }
    }
}
