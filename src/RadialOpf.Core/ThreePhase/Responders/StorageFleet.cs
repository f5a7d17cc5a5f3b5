namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// The batteries of one storage control, which discharge or charge to bring a watched power to its target. They share the
/// correction by their weights, and one that is full, empty or at its rating leaves the rest to the others. This is a snapshot,
/// so stored energy does not change.
/// </summary>
/// <param name="control">Its settings.</param>
/// <param name="place">Its place among the fleets.</param>
/// <param name="watch">What it watches.</param>
/// <param name="members">With their weights, which add up to 1.</param>
internal sealed class StorageFleet(
    StorageControl control, int place, StorageWatch watch, (Supplier Battery, double Weight)[] members)
{
    private const int Halvings = 50;

    /// <summary>Null while the control leaves the battery as the file has it.</summary>
    public double? KwOf(Supplier battery, in LaneSight sight)
    {
        var (watched, kwEach) = watch.Read(sight.State, sight.Lane);
        double watchedKw = watched * kwEach, presentKw = 0, fileKw = 0;
        foreach (var (member, _) in members)
            (presentKw, fileKw) = (presentKw + member.Total(sight).Real, fileKw + member.Own.Kw);

        // Once the control has begun to act it goes on to its target. Otherwise the losses that it saves could put the reading
        // back inside the band, and it would switch on and off.
        ref bool discharges = ref sight.Latches[2 * place], charges = ref sight.Latches[2 * place + 1];
        double unaidedKw = watchedKw + presentKw - fileKw;
        discharges |= !charges && unaidedKw > (control.DischargeAboveKw + control.BandKw / 2) * kwEach;
        charges |= !discharges && unaidedKw < (control.ChargeBelowKw - control.ChargeBandKw / 2) * kwEach;
        if (!discharges && !charges)
            return null;
        double wantedKw = presentKw + watchedKw - kwEach * (discharges ? control.DischargeAboveKw : control.ChargeBelowKw)!.Value;
        return ShareOf(battery, wantedKw, discharges ? 1 : -1);
    }

    private static double KwAt(Supplier battery, double change, int direction)
    {
        Battery cells = battery.Own.Battery!;
        bool can = direction > 0 ? cells.StoredKwh > cells.ReserveKwh : cells.StoredKwh < cells.RatedKwh;
        double most = Math.Min(cells.RatedKw, battery.Own.Kva ?? cells.RatedKw);
        return can ? Math.Clamp(battery.Own.Kw + direction * change, -most, most) : battery.Own.Kw;
    }

    /// <summary>All move from the file's power in proportion to their weights, until together they give what is wanted.</summary>
    private double ShareOf(Supplier battery, double wantedKw, int direction)
    {
        var (low, high) = (0.0, members.Max(member => 2 * member.Battery.Own.Battery!.RatedKw / member.Weight));
        for (int step = 0; step < Halvings; step++)
        {
            double middle = (low + high) / 2, totalKw = 0;
            foreach (var (member, weight) in members)
                totalKw += KwAt(member, middle * weight, direction);
            (low, high) = direction * (totalKw - wantedKw) < 0 ? (middle, high) : (low, middle);
        }
        return KwAt(battery, low * members.First(member => member.Battery == battery).Weight, direction);
    }
}
