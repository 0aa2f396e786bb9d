<list><item><code>7</code><box><price>9</price></box></item></list>
