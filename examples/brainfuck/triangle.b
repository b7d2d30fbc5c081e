[Draws Pascal's triangle modulo 2. The first cell counts rows. After a gap, each number of the row has
three cells: a mark, its value and a spare one.]

++++++++++++++++ >>>>+>+<<<<<
[
  >>>> [
    >>++++ [<<++++++++>>-] <<-              a space
    > [-<++++++++++>>+<] > [-<+>] <<        or else a star
    . [-]+ >>>
  ]
  ++++++++++. [-]+                          the row grows by one
  [
    << [->+<] > [
      -<+> >>>+< [->-<] > [-<+>] <<<        an odd neighbour flips the value
    ]
    <<
  ]
  <-
]
