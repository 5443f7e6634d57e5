namespace ClosureCore.Foundation;

/// <summary>How much work something may still do.</summary>
/// <param name="owner">What it is called.</param>
/// <param name="amount">How much it may do in all.</param>
internal sealed class Allowance(string owner, double amount)
{
    private readonly Lock _gate = new();
    private double _left = amount;

    public string Owner => owner;

    /// <summary>Takes some work from what is left, if there is enough.</summary>
    public bool TrySpend(double work)
    {
        lock (_gate)
        {
            bool fits = work <= _left;
            _left -= fits ? work : 0;
            return fits;
        }
    }
}
