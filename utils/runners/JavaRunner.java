// Runs XPath on Saxon or Xalan, for tests. Takes the engine, a document, the
// milliseconds to spend on timing each query, and bindings PREFIX=URI. Reads one
// query a line, and answers with its best time and a digest of its value.

import java.io.BufferedReader;
import java.io.File;
import java.io.InputStreamReader;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.Callable;
import javax.xml.parsers.SAXParserFactory;
import javax.xml.transform.TransformerException;
import javax.xml.transform.sax.SAXSource;
import net.sf.saxon.lib.StandardErrorListener;
import net.sf.saxon.s9api.*;
import net.sf.saxon.tree.util.FastStringBuffer;
import org.apache.xml.dtm.DTM;
import org.apache.xml.dtm.DTMIterator;
import org.apache.xml.utils.PrefixResolver;
import org.apache.xml.utils.PrefixResolverDefault;
import org.apache.xpath.XPath;
import org.apache.xpath.XPathContext;
import org.apache.xpath.objects.XObject;
import org.xml.sax.InputSource;
import org.xml.sax.XMLReader;

public class JavaRunner {
  static final ThreadMXBean CLOCK = ManagementFactory.getThreadMXBean();

  interface Engine {
    Callable<String> compile(String query) throws Exception;
  }

  static Engine saxon(SAXSource source, Map<String, String> prefixes) throws Exception {
    Processor processor = new Processor(false);
    // It warns of names such as `and`.
    processor.getUnderlyingConfiguration().setErrorListener(
        new StandardErrorListener() {
          @Override
          public void warning(TransformerException ignored) {}
        });
    XdmNode document = processor.newDocumentBuilder().build(source);
    XPathCompiler compiler = processor.newXPathCompiler();
    compiler.setBackwardsCompatible(true);
    prefixes.forEach(compiler::declareNamespace);
    return query -> {
      XPathSelector selector = compiler.compile(query).load();
      selector.setContextItem(document);
      FastStringBuffer text = new FastStringBuffer(64);
      return () -> {
        long count = 0, digest = 0;
        for (XdmItem item : selector) {
          count++;
          text.setLength(0);
          if (item.isAtomicValue())
            text.append(item.getStringValue());
          else
            ((XdmNode) item).getUnderlyingNode().generateId(text);
          for (int i = 0; i < text.length(); i++)
            digest = digest * 131 + text.charAt(i);
        }
        return count + ":" + digest;
      };
    };
  }

  static Engine xalan(SAXSource source, Map<String, String> prefixes) {
    XPathContext context = new XPathContext(false);
    int document = context.getDTM(source, true, null, false, true).getDocument();
    PrefixResolver resolver = new PrefixResolverDefault(null) {
      @Override
      public String getNamespaceForPrefix(String prefix, org.w3c.dom.Node at) {
        return prefixes.get(prefix);
      }
    };
    return query -> {
      XPath path = new XPath(query, null, resolver, XPath.SELECT, null);
      return () -> {
        XObject value = path.execute(context, document, resolver);
        if (value.getType() != XObject.CLASS_NODESET)
          return Integer.toString(value.str().hashCode());
        long count = 0, digest = 0;
        DTMIterator nodes = value.iter();
        for (int node; (node = nodes.nextNode()) != DTM.NULL; count++)
          digest = digest * 1000003 + node;
        return count + ":" + digest;
      };
    };
  }

  static String measure(Engine engine, String query, long patience) {
    try {
      Callable<String> run = engine.compile(query);
      String answer;
      long best = Long.MAX_VALUE, end = CLOCK.getCurrentThreadCpuTime() + patience;
      do {
        long start = CLOCK.getCurrentThreadCpuTime();
        answer = run.call();
        best = Math.min(best, CLOCK.getCurrentThreadCpuTime() - start);
      } while (CLOCK.getCurrentThreadCpuTime() < end);
      return best + " " + answer;
    } catch (Exception | StackOverflowError refused) {
      return "0 error";
    }
  }

  public static void main(String[] arguments) throws Exception {
    Map<String, String> prefixes = new HashMap<>();
    prefixes.put("xml", "http://www.w3.org/XML/1998/namespace");
    for (int i = 3; i < arguments.length; i++)
      prefixes.put(arguments[i].split("=", 2)[0], arguments[i].split("=", 2)[1]);
    SAXParserFactory factory = SAXParserFactory.newInstance();
    factory.setNamespaceAware(true);
    XMLReader reader = factory.newSAXParser().getXMLReader();
    reader.setFeature("http://apache.org/xml/features/nonvalidating/load-external-dtd", false);
    SAXSource source =
        new SAXSource(reader, new InputSource(new File(arguments[1]).toURI().toString()));
    Engine engine =
        arguments[0].equals("saxon") ? saxon(source, prefixes) : xalan(source, prefixes);
    BufferedReader input =
        new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String line; (line = input.readLine()) != null;)
      System.out.println(measure(engine, line, Long.parseLong(arguments[2]) * 1000000));
  }
}
