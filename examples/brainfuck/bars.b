[Draws a bar for each digit that you type. The cells are: the digit, a spare one, '#' and a line feed.]

>+++++++ [>+++++<-] >>++++++++++ <<<
, [
  ---------- [
    >++++++ [<------>-] <--    from a character to its number
    [>>.<<-]
    >>>.<<<
  ]
  ,
]
