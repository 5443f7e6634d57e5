@{
    Table = @(
        @{ Property = 'Name'; Width = 17 }
        @{ Property = 'System'; Width = 17 }
        'Summary'
    )
}
