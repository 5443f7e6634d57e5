@{
    List = @(
        'Version'
        'VectorBits'
        'LaneCount'
        'ThreadCount'
        'LinearAlgebra'
        'Reason'
        'Platform'
    )
}
