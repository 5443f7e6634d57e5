@{
    List = @(
        'Version'
        'VectorBits'
        'LaneCount'
        'ThreadCount'
        'LinearAlgebra'
        'Reason'
        'MathNetProvider'
        'Platform'
    )
}
