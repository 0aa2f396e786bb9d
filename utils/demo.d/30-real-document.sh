#!/usr/bin/env bash
# XPath on a real document: the Vulkan registry, which Debian ships.
set -euo pipefail

utils/install libvulkan-dev
document=/usr/share/vulkan/registry/vk.xml
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
options=(-x xpath -pass=describe-prune "-meta=$folder/vk.xml")

echo "== XPath on the Vulkan registry ($document), run by libxml2"
echo "\$ qopt-meta infer vk.xml -o meta.xml"
qopt-meta infer "$document" -o "$folder/vk.xml"
for query in '//tag/@author' '//format[@class="8-bit"]/component' \
  '//extension[@type="instance"]//command/@name' 'count(//*[@bitpos])'; do
  echo
  echo "before  $query"
  echo "after   $(qopt-opt "${options[@]}" -e "$query" 2>/dev/null)"
  echo "        $(qopt-run "${options[@]}" -data="$document" -compare -e "$query")"
done
echo
echo "A query that can never match:"
qopt-opt "${options[@]}" -emit=none -e '//command/prototo/name' 2>&1 |
  sed "s|$folder/vk.xml|meta.xml|"
