namespace ClosureCore.Foundation;

/// <summary>How much work something may still do.</summary>
/// <param name="owner">What it is called.</param>
/// <param name="amount">How much it may do in all.</param>
internal sealed class Allowance(string owner, double amount)
{
    private readonly Lock _gate = new();
    private double _spent,
        _counted;

    public string Owner => owner;

    /// <summary>The share of the amount that has gone into all work, with what was only counted.</summary>
    public double ShareSpent
    {
        get
        {
            lock (_gate)
            {
                return (_spent + _counted) / amount;
            }
        }
    }

    /// <summary>Counts work that is never refused.</summary>
    public void Count(double work)
    {
        lock (_gate)
        {
            _counted += work;
        }
    }

    /// <summary>Takes some work from what is left, if there is enough.</summary>
    public bool TrySpend(double work)
    {
        lock (_gate)
        {
            bool fits = _spent + work <= amount;
            _spent += fits ? work : 0;
            return fits;
        }
    }
}
