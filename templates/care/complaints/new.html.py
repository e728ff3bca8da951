BBBBBBB BBBBBBBBBBBBBBBBBBBBB
BBBB BBBB BBBBBB

BBBBB BBBBBBBBBBXXXXX XXXXXXXXXXXXXXXX XXXXXXBBBBBB BBBBBBBBBBBBBBBBBBBBXXBBBBBBBB

BBBBB BBBBBB
  BBB BBBBBBBB BBBBBB BB BBBBBBBBBBBBB
    BB BBBBBBBXXX XXXXXXXXXXXXXXXXXXXXXXXXXXBBBBB
    XXXX XXXXXXXXXXXXXXBBB BBBBB BB BBBBBBBBBBBBB BBBBBBBBBBBBBBBBBBBBBBBBBBBBBBBBBXXXXXX
    BB BBBBBBBBBBBBB BB BBBBBBB
      XXXX XXXXXXXXXXXXXXX XXXXXXXXXXXXXXXXXXX
        XXXX XXXXXXXXXXXXXX XXXXXX XXXXXXXXXXXXXXXX
          XXXXXXXX gettext(u'This complaint protects the customer.') XXXXXXXXX
           gettext(u'While a written complaint about anomalous amounts or rebuilt consumption has no answer, no suspension can be requested for its supply.') 
          BBB BBBBB BBBBBB BB BBBBB
            XXX gettext(u'If it is about %(point)s (%(stage)s):') SS SS SS SSSSS SSSSSSSSS SSSSSSSSSSSS XXXX
          BBBBBB
        XXXXXX
        XX XXXXXXXXXXXXXX XXFFFFFFFFFFFFFFFFFF XXXXXXXXXXXXXXXXXX
          XXXXXXXX gettext(u'This does not stop a suspension.') XXXXXXXXX
           gettext(u'Only a written complaint about anomalous amounts, or about consumption rebuilt after a meter fault, does.') 
          BBB BBBBB BBBBBB BB BBBBBX X BBBBBB
        XXXX
      XXXXXX
    BBBBB
  BBBBBB
BBBBBBBB
